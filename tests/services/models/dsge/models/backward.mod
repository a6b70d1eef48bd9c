// No variable looks ahead, and two roots are complex
var y i; varexo e u;
model(linear);
y = 1 + 1.2*y(-1) - 0.5*y(-2) - 0.1*i(-1) + e;
i = 2 + 0.5*y + u - 0.4*u(-1);
end;
shocks; var e = 1; var u = 0.5; var e, u = 0.2; end;
stoch_simul(order=1, irf=12);

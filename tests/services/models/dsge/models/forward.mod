// No variable has a past, so there is no state
var x pi i; varexo e u;
model(linear);
x = x(+1) - (i - pi(+1)) + e;
pi = 0.99*pi(+1) + 0.2*x + u;
i = 1.5*pi + 0.1*x;
end;
shocks; var e = 1; var u = 0.25; end;
stoch_simul(order=1, irf=12);

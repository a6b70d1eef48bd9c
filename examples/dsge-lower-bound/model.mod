// A New Keynesian model whose policy rate cannot fall below a floor. Values are illustrative.
var x (long_name='Output gap') pie (long_name='Inflation') i (long_name='Policy rate') demand;
varexo e;
parameters bet kap phi rho lowest;
bet = 0.99; kap = 0.05; phi = 1.5; rho = 0.8; lowest = -1;

model;
x = x(+1) - (i - pie(+1)) + demand;
pie = bet*pie(+1) + kap*x;
[name='rule', relax='floor'] i = phi*pie + 0.25*x;
[name='rule', bind='floor'] i = lowest;
demand = rho*demand(-1) + e;
end;

occbin_constraints;
name 'floor'; bind i < lowest; relax phi*pie + 0.25*x > lowest;
end;

shocks(surprise); var e; periods 1; values -2; end;
occbin_setup;
occbin_solver(simul_periods=24);

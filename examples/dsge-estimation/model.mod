// A small New Keynesian model of US output growth, inflation and the bill rate, all in per cent
var x (long_name='Output gap') pi (long_name='Inflation gap') i (long_name='Interest rate gap')
    demand (long_name='Demand') cost (long_name='Cost push') dy (long_name='Output growth')
    infl (long_name='Inflation') rate (long_name='Bill rate');
varexo e_demand (long_name='Demand') e_cost (long_name='Cost push')
    e_rate (long_name='Monetary policy');
parameters beta kappa (long_name='Slope of the Phillips curve')
    phi_pi (long_name='Policy response to inflation') rho_i (long_name='Interest rate smoothing')
    rho_demand (long_name='Persistence of demand') rho_cost (long_name='Persistence of cost push')
    growth target real_rate;
beta = 0.995; growth = 0.45; target = 3; real_rate = 2;

model(linear);
x = x(+1) - (i - pi(+1))/2 + demand;
pi = beta*pi(+1) + kappa*x + cost;
i = rho_i*i(-1) + (1 - rho_i)*(phi_pi*pi + 0.125*x) + e_rate;
demand = rho_demand*demand(-1) + e_demand;
cost = rho_cost*cost(-1) + e_cost;
dy = growth + x - x(-1);
infl = target + 4*pi;
rate = target + real_rate + 4*i;
end;

steady_state_model;
dy = growth; infl = target; rate = target + real_rate;
end;

estimated_params;
kappa, gamma_pdf, 0.1, 0.05;
phi_pi, gamma_pdf, 1.5, 0.25, 1;
rho_i, beta_pdf, 0.7, 0.1;
rho_demand, beta_pdf, 0.7, 0.1;
rho_cost, beta_pdf, 0.5, 0.2;
stderr e_demand, inv_gamma_pdf, 0.2, inf;
stderr e_cost, inv_gamma_pdf, 0.2, inf;
stderr e_rate, inv_gamma_pdf, 0.2, inf;
end;

varobs dy infl rate;
estimation(mh_replic=5000, mh_drop=0.2);
stoch_simul(irf=16) x pi i;

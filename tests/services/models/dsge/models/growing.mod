// A growth model in levels, with a stochastic trend in technology and one in prices.
var g p;
varexo e_g e_p;
parameters alpha beta delta;
alpha = 0.33; beta = 0.99; delta = 0.025;

trend_var(growth_factor=g) A;
trend_var(growth_factor=exp(p)) P;
log_trend_var(log_growth_factor=log(g)) a;
var(deflator=A) c y k;
var(deflator=A(-1)*P) m;
var(log_deflator=a) log_y;
var dy;
predetermined_variables k;

model;
# product = k^alpha*A^(1 - alpha);
log(g) = 0.002 + 0.5*log(g(-1)) + e_g;
p = 0.002 + 0.8*p(-1) + e_p;
y = product;
c + k(+1) = y + (1 - delta)*k;
1/c = beta/c(+1)*(alpha*y(+1)/k(+1) + 1 - delta);
m = 0.5*P(-2)*c(-1) + 0.3*P(+1)*y;
log_y = log_y(-1) + log(y/y(-1)) - 0.1*(log_y(-1) - a(-1) - log(y(-1)/A(-1)));
dy = log_y - log_y(-2);
end;

initval;
g = 1.004; p = 0.01; k = 23; y = 2.8; c = 2.1; m = 2; log_y = 1; dy = 0.008;
end;
steady;

shocks; var e_g; stderr 0.01; var e_p; stderr 0.005; end;
stoch_simul(order=1, irf=12);

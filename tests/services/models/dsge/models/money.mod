% Cash in advance, in levels, with a price level and a money stock that share a unit root
var c k y n pi g P M;
varexo e_g e_a e_idle;
predetermined_variables k;
parameters alpha beta delta psi g_bar;
alpha = 0.36; beta = 0.99; delta = 0.025; psi = 2.6; g_bar = 1;

model;
# w = (1 - alpha)*y/n;
psi/w = beta/(c(+1)*pi(+1));
1/w = beta*n(+1)/((1 - alpha)*y(+1))*(alpha*y(+1)/k(+1) + 1 - delta);
y = exp(e_a + 0.8*e_a(-1) + e_idle)*k^alpha*n^(1 - alpha);
k(+1) = (1 - delta)*k + y - c;
c*pi = g*c(-1);
log(g/g_bar) = 0.5*log(g(-1)/g_bar) + 0.2*log(g(-2)/g_bar) + e_g;
[dynamic] P = pi*P(-1);
[static] P = 2;
M = P*c;
end;

initval;
c = 0.9; k = 12; y = 1.2; n = 0.3; pi = 1; g = 1; P = 2; M = 2;
end;
steady(tolf=1e-12);
shocks; var e_g; stderr 0.009; var e_a; stderr 0.007; end;
stoch_simul(order=1, irf=12, hp_filter=1600, loglinear);

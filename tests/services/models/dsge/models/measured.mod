// A growth model in levels, observed in logs with correlated errors, under every shape of prior.
// It has no steady_state_model, and its start values are not its calibration.
var y c k x a;
varexo e u;
parameters alpha beta delta sigma rho level;
alpha = 0.33; beta = 0.99; delta = 0.025; sigma = 1; rho = 0.9; level = 1;
model;
c^-sigma = beta*c(+1)^-sigma*(alpha*y(+1)/k + exp(u)*(1 - delta));
y = level*a*k(-1)^alpha;
k = (1 - delta)*k(-1) + x;
y = c + x;
log(a) = rho*log(a(-1)) + e;
end;
initval; k = 28; y = 3; c = 2.3; x = 0.7; a = 1; end;
shocks; var e; stderr 0.01; var u; stderr 0.01; var c; stderr 0.02; var x; stderr 0.04; end;
estimated_params;
alpha, 0.32, 0.1, 0.6, beta_pdf, 0.3, 0.05, 0.1, 0.7;
sigma, 1.4, weibull_pdf, 1.5, 0.4;
rho, 0.85, uniform_pdf, 0.7, 0.15;
level, 1.02, normal_pdf, 1, 0.1;
delta, gamma_pdf, 0.026, 0.004, 0.01;
stderr e, inv_gamma1_pdf, 0.015, 0.01;
stderr u, inv_gamma2_pdf, 0.01, 0.02;
stderr x, 0.05, inv_gamma_pdf, 0.04, inf;
corr e, u, -0.2, normal_pdf, 0, 0.3;
corr c, x, 0.3, beta_pdf, 0, 0.3, -1, 1;
end;
estimated_params_init; sigma, 1.7; end;
varobs y c x;
estimation(datafile=sample, loglinear, order=1, first_obs=3, nobs=35, presample=2, mode_compute=0, mh_replic=0,
    plot_priors=0, smoother) y k;

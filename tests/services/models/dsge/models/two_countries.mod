// Two countries with time to build. It uses the rarer parts of the macro language, and only
// rough guesses of the steady state.
@#define countries = ["home", "abroad"]
@#define pairs = [(a, b) for (a, b) in countries*countries when a != b]
@#define tilt(c) = 0.3 + 0.05*((real) (c == "home"))
@#define stages = 3
@#define weights = [1/stages for s in 1:stages]

@#for c in countries
var c_@{c} k_@{c} y_@{c} starts_@{c} x_@{c} a_@{c} q_@{c};
varexo e_@{c};
parameters alpha_@{c};
alpha_@{c} = @{tilt(c)};
@#endfor
var lambda gap;
parameters beta, delta, sigma, cost;
beta = 0.985; delta = 2.5d-2; sigma = 2; cost = 0.4;

model;
@#for (c, other) in pairs
# wear_@{c} = delta*k_@{c}(-1);
lambda = c_@{c}^-sigma;
y_@{c} = exp(a_@{c})*k_@{c}(-1)^alpha_@{c};
k_@{c} = k_@{c}(-1) - wear_@{c} + starts_@{c}(@{1 - stages});
x_@{c} = 0
  @#for s in 1:stages
    + @{weights[s]}*starts_@{c}(@{1 - s})
  @#endfor
;
beta^@{stages - 1}*q_@{c}(+@{stages - 1}) = lambda*cost*log(starts_@{c}/STEADY_STATE(starts_@{c}))
  @#for s in stages - 1:-1:0
    + @{weights[s + 1]}*beta^@{s}*lambda(@{s})
  @#endfor
;
q_@{c} = beta*(lambda(+1)*alpha_@{c}*y_@{c}(+1)/k_@{c} + (1 - delta)*q_@{c}(+1));
a_@{c} = 0.85*a_@{c}(-1) + 0.06*a_@{other}(-1) + e_@{c} + 0.5*e_@{c}(-2) + 0.1*e_@{other}(+1);
@#endfor
[name='resources'] y_home + y_abroad - c_home - c_abroad - x_home - x_abroad;
gap = normcdf(a_home, 0.1, 2) + normpdf(a_abroad + 1) + atan(y_home) - cbrt(y_abroad) + erf(a_home)
    + max(c_home, 0.1) - min(abs(-x_home), 50) + log10(k_home)*(y_home > 0) + sin(a_home)*sqrt(k_abroad);
end;

initval;
@#for c in countries
k_@{c} = 20; y_@{c} = 2; c_@{c} = 2; starts_@{c} = 0.5; x_@{c} = starts_@{c}; q_@{c} = 0.3;
@#endfor
lambda = 0.3;
end;
steady(tolf=1e-12);

shocks;
corr e_home, e_abroad = -0.25;
var e_home; stderr 0.008;
var e_abroad = 0.0001;
end;
stoch_simul(order=1, irf=12);

// A ring of n sectors, each of which buys from the next. Five variables a sector.
@#ifndef n
  @#define n = 5
@#endif
@#for j in 0:n-1
var y@{j} pi@{j} i@{j} demand@{j} cost@{j};
varexo e@{j};
@#endfor
parameters kappa;
kappa = 0.1;

model(linear);
@#for j in 0:n-1
y@{j} = 0.4*y@{j}(-1) + 0.5*y@{j}(+1) - (i@{j} - pi@{j}(+1))/2 + demand@{j};
pi@{j} = 0.99*pi@{j}(+1) + kappa*cost@{j};
cost@{j} = y@{j} + 0.3*y@{mod(j + 1, n)};
i@{j} = 0.7*i@{j}(-1) + 0.3*(1.5*pi@{j} + 0.2*y@{j});
demand@{j} = @{0.5 + 0.4*j/n}*demand@{j}(-1) + e@{j};
@#endfor
end;

shocks;
@#for j in 0:n-1
var e@{j}; stderr 0.5;
@#endfor
end;

estimated_params;
kappa, gamma_pdf, 0.1, 0.05;
end;
varobs y0 y1 y2 y3;

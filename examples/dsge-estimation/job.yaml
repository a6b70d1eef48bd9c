# Bayesian estimation of a Dynare file, on US quarters from 1984 to 2007.
model: dsge.estimate
data:
  main: {file: ../dsge-health/us.csv}
spec:
  source: {file: model.mod}
  time: quarter
  start: 1984Q2
  end: 2007Q4
  observed:
    dy: 100*diff(log(realgdp/pop))
    infl: 400*diff(log(cpi))
    rate: tbilrate

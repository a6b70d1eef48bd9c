model: panel.var
data:
  main: {file: countries.csv}
spec:
  entity: country
  time: year
  variables: [log(productivity), log(e_government), log(health)]
  method: pooled
  covariance: classical
  bands: monte_carlo
  bootstrap: 1000

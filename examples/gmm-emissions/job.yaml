model: panel.gmm
data:
  main: {file: emissions.csv}
spec:
  entity: country
  time: year
  y: log(co2)
  x: [log(income), log(income)^2, log(renewables), complexity]
  collapse: true
  marginal_effects:
    - variable: log(income)

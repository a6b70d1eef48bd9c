model: panel.var
data:
  main: {file: countries.csv}
spec:
  entity: country
  time: year
  variables: [log(productivity), log(e_government), log(health)]
  lags: bic
  max_lags: 2

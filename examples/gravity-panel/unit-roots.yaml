model: panel.unit_root
data:
  main: {file: countries.csv}
spec:
  entity: country
  time: year
  variables: [log(gdp), rule_of_law]
  lags: 0
  significance: 0.01

model: panel.causality
data:
  main: {file: countries.csv}
spec:
  entity: country
  time: year
  variables: [money_growth, rule_of_law]

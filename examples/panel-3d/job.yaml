model: panel.regression
data:
  main: {file: credit.csv}
spec:
  entity: [bank_group, province]
  time: year
  y: credit_risk
  x: [lag(access), lag(size), lag(unemployment), lag(gini)]
  effects: [bank_group, province]
  cluster: province
  describe_by: [bank_group]

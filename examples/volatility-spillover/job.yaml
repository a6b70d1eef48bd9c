model: volatility.multivariate
data:
  main: {file: markets.csv}
spec:
  time: date
  variables: [iran, china]
  transform: simple_return_pct
  method: extended_ccc
  split: ["2019-12-31"]

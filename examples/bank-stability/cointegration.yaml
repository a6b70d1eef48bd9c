model: panel.cointegration
data:
  main: {file: banks.csv}
spec:
  entity: bank
  time: year
  y: log(equity)
  x: [log(assets)]

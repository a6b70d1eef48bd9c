model: volatility.garch
data:
  main: {file: dollar.csv}
spec:
  time: month
  y: rials
  transform: log_return_pct
  jumps: filter
  breaks: kappa2

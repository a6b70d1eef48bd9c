model: volatility.breaks
data:
  main: {file: dollar.csv}
spec:
  time: month
  y: rials
  transform: log_return_pct
  compare_models: [garch, igarch, figarch_1d1, figarch_0d1, figarch_1d0]

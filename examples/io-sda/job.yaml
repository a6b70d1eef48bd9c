model: io.decomposition
data:
  start: {file: start.csv}
  end: {file: end.csv}
  prices: {file: prices.csv}
spec:
  layout: {exports: exports, imports: imports, employment: workers}
  y: productivity
  method: polar

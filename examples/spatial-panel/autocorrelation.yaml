model: spatial.autocorrelation
data:
  main: {file: provinces.csv}
  neighbours: {file: borders.csv}
spec:
  entity: province
  time: year
  variables: [unemployment]

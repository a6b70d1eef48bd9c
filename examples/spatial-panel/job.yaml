model: spatial.regression
data:
  main: {file: provinces.csv}
  neighbours: {file: borders.csv}
spec:
  entity: province
  time: year
  y: unemployment
  x: [log(gdp), log(openness)]
  method: sdm
  dynamic: both
  effects: [province, year]

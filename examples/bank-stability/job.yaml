model: panel.gmm
data:
  main: {job: scores.yaml, table: scores}
spec:
  entity: entity
  time: time
  y: log(z_score + sqrt(z_score^2 + 1))
  x: [log(npl), log(assets), roa]
  collapse: true
  max_instrument_lag: 5
  eliminate: 0.05

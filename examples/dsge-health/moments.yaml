# The paper's comparison of moments, with its filter, on US series in place of Iran's.
model: dsge.solve
data:
  main: {file: us.csv}
spec:
  preset: health
  parameters: {pi_bar: 1.01}
  loglinear: true
  hp_lambda: 677
  variables: [Y, c, i, G]
  time: quarter
  observed: {Y: realgdp/pop, c: realcons/pop, i: realinv/pop, G: realgovt/pop}

# The paper's rules as printed, under which every run collapses.
model: simulation.monetary
spec:
  rules: paper
  replications: 20
  scenarios:
    - {name: fixed, loan_rate: fixed}
    - {name: falling, loan_rate: falling}
    - {name: rising, loan_rate: rising}

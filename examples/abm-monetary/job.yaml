model: simulation.monetary
spec:
  periods: 40
  replications: 20
  scenarios:
    - {name: fixed, loan_rate: fixed}
    - {name: falling, loan_rate: falling}
    - {name: rising, loan_rate: rising}

# The paper's search for initial values: the last 30 of 100 periods at five fixed rates.
model: simulation.monetary
spec:
  periods: 100
  burn_in_periods: 70
  replications: 3
  household_exit: false
  scenarios:
    - {name: 0%, loan_rate: 0}
    - {name: 5%, loan_rate: 0.05}
    - {name: 10%, loan_rate: 0.10}
    - {name: 15%, loan_rate: 0.15}
    - {name: 20%, loan_rate: 0.20}

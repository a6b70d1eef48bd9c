# Credit, building and investors, on the synthetic city.
model: simulation.housing
spec:
  households: 2000
  periods: 60
  replications: 4
  scenarios:
    - name: baseline
    - {name: easier credit, loan_to_value: 0.6}
    - {name: more building, dwelling_growth_pct: 3}
    - {name: poor returns elsewhere, alternative_return_pct: 10}

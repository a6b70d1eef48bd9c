# The paper's sensitivity table. It has 5,000 households and 30 runs; this job is kept quick.
model: simulation.housing
data:
  districts: {file: districts.csv}
  observed: {file: simulated_prices.csv}
display:
  notes:
    - The city is invented, and the given prices are one run of this model, not market data.
spec:
  households: 2000
  periods: 132
  replications: 3
  income_mean: 4700
  wealth_mean: 365000
  scenarios:
    - name: baseline
    - {name: search 5, search_size: 5}
    - {name: search 15, search_size: 15}
    - {name: width 0.03, valuation_width: 0.03}
    - {name: width 0.07, valuation_width: 0.07}

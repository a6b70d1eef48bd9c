model: dsge.wedges
data:
  main: {file: accounts.csv}
display:
  labels: {gdp: GDP, official_rate: Official exchange rate, parallel_rate: Parallel exchange rate}
  notes:
    - The series are simulated from the paper's calibrated model. They are not Iran's accounts.
spec:
  time: quarter
  output: gdp
  hours: hours
  investment: investment
  government: government
  imports: imports
  population: population
  parameters:
    capital_share: 0.66
    discount_factor: 0.985
    depreciation: 0.01046
    leisure_weight: 2.4
    population_growth: 0.0043
    productivity_growth: 0.00397
    import_share: 0.09
  base_period: 1386Q4
  episodes:
    - {name: recession, start: 1390Q4, end: 1392Q3}
  exchange_rates: [official_rate, parallel_rate]

model: panel.poisson
data:
  main: {file: exports.csv}
  countries: {file: countries.csv}
spec:
  origin: exporter
  destination: importer
  time: year
  y: exports
  x:
    - log(origin_gdp)
    - log(destination_gdp)
    - log(distance)
    - language
    - log((origin_rule_of_law + 2.5)/5)
  compare_log_linear: true

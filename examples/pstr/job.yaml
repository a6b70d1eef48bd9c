model: panel.pstr
data:
  main: {file: countries.csv}
spec:
  entity: country
  time: year
  y: money_growth
  x: [rule_of_law, growth]
  transition: oil_revenue
  transitions: auto

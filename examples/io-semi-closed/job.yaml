model: io.semi_closed
data:
  main: {file: ../io-redistribution/table_1375.csv}
  series: {file: series.csv}
  bridge: {file: bridge.csv}
  shocks: {file: shocks.csv}
spec:
  layout:
    consumption: [cons_low40, cons_mid40, cons_top20]
    value_added: [wages, other_personal_income, other_value_added]
    income: [wages, other_personal_income]
    taxes: net_indirect_tax
    imported_inputs: imports
    output: total
  time: year
  income: income
  variables: [food, goods, services]

model: io.leontief
data:
  main: {file: ../io-redistribution/table_1375.csv}
spec:
  layout:
    value_added: [wages, other_personal_income, other_value_added]
    taxes: net_indirect_tax
    imported_inputs: imports
    employment: employment_thousands
    output: total
  price_scenarios:
    - {name: dearer_oil, prices: {MIN: 0.5}}

model: io.redistribution
data:
  main: {file: table_1375.csv}
  groups: {file: groups.csv}
  transfers: {file: transfers.csv}
spec:
  layout:
    consumption: [cons_low40, cons_mid40, cons_top20]
    exports: exports
    value_added: [wages, other_personal_income, other_value_added]
    income: [wages, other_personal_income]
    taxes: net_indirect_tax
    imported_inputs: imports
    employment: employment_thousands
    output: total
  steps: 4

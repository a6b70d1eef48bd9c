model: io.leontief
data:
  main: {job: update.yaml, table: table}
spec:
  layout:
    value_added: [wages, gross_operating_surplus]
    taxes: net_indirect_tax
    imported_inputs: imports

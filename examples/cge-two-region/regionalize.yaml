model: io.regionalize
data:
  main: {file: nation.csv}
  region: {file: region.csv}
spec:
  method: charm_ras
  layout:
    consumption: households
    investment: investment
    exports: exports
    imports: imports
    taxes: taxes
    value_added: [wages, surplus]
    income: wages

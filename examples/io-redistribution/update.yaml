model: io.balance
data:
  main: {file: table_1370.csv}
  aggregation: {file: sectors.csv}
  row_totals: {file: rows_1375.csv}
  column_totals: {file: columns_1375.csv}
spec:
  method: ras
  ignore: [employment_thousands]

model: io.factor_content
data:
  main: {file: ../cge-two-region/nation.csv}
  regions: {file: outputs.csv}
spec:
  layout: {exports: exports, imports: imports, taxes: taxes, value_added: [wages, surplus]}

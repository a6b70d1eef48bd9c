model: io.dynamic
data:
  main: {file: ../cge-two-region/nation.csv}
  capital: {file: capital.csv}
  nation: {file: nation.csv}
  region: {file: region.csv}
  demand: {file: demand.csv}
spec:
  layout: {investment: investment, exports: exports, imports: imports, taxes: taxes}
  terminal_growth: 0.03

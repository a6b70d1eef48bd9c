model: io.regionalize
data:
  main: {file: ../cge-two-region/nation.csv}
  region: {file: region.csv}
spec:
  layout: {exports: exports, imports: imports, taxes: taxes}
  method: charm_two_region
  technology: slq

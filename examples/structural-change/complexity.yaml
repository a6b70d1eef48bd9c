model: regional.complexity
data:
  main: {file: exports.csv}
spec: {entity: province, product: product, y: exports, income: income}

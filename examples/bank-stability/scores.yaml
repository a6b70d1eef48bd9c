model: panel.bank_stability
data:
  main: {file: banks.csv}
spec:
  entity: bank
  time: year
  profit: income - cost
  assets: assets
  equity: equity
  carry: [assets, npl]

model: cge.two_region
data:
  sam: {job: regionalize.yaml, table: sam}
spec:
  transport: transport
  increasing_returns: [mining, food, metals, machinery]
  complete: {direct_tax_rate: 0.08, government_capital_share: 0.2}
  scenarios:
    - {name: cut_10, region: region, transport_cut: 0.1}
    - {name: cut_30, region: region, transport_cut: 0.3}

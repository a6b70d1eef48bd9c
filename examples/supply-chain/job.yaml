model: optimization.supply_chain
data:
  farms: {file: farms.csv}
  plants: {file: plants.csv}
  demand: {file: demand.csv}
  inbound: {file: inbound.csv}
  outbound: {file: outbound.csv}
spec:
  capacity: pooled
  balance: at_least
  cost_basis: per_unit_distance
  exponents: [1, 2, 3]

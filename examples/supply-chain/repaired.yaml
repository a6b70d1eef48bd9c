# Each product within its own capacity, and no fish bought that is not processed.
model: optimization.supply_chain
data:
  farms: {file: farms.csv}
  plants: {file: plants.csv}
  demand: {file: demand.csv}
  inbound: {file: inbound.csv}
  outbound: {file: outbound.csv}
spec: {}

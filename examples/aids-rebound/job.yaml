model: demand.aids
data:
  main: {file: households.csv}
spec:
  goods:
    - {name: food, price: p_food, spending: x_food}
    - {name: housing, price: p_housing, spending: x_housing}
    - {name: gasoline, price: p_gasoline, spending: x_gasoline}
    - {name: transport, price: p_transport, spending: x_transport}
    - {name: other, price: p_other, spending: x_other}
  x: [size]
  price_index: stone
  classes: {variable: litres, cuts: [60, 80, 120]}
  group_fit: interacted
  energy_good: gasoline
  cluster: region

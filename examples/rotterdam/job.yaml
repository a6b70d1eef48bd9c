model: demand.rotterdam
data:
  main: {file: surveys.csv}
spec:
  time: year
  goods:
    - {name: rice, price: p_rice, spending: x_rice}
    - {name: bread, price: p_bread, spending: x_bread}
    - {name: meat, price: p_meat, spending: x_meat}
    - {name: sugar, price: p_sugar, spending: x_sugar}
  total: total
  general_price: cpi
  weight: weight
  classes: {variable: total, quantiles: [0.4, 0.8]}
  small_sample: true

# A fall in demand with the policy rate at its floor, and with the floor a little lower.
model: dsge.solve
spec:
  source: {file: model.mod}
  scenarios:
    - {name: floor}
    - {name: lower_floor, parameters: {lowest: -1.5}}

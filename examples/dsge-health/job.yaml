model: dsge.solve
spec:
  preset: health
  variables: [Y, Hw, c, i, S, pi]
  scenarios:
    - {name: passive}
    - {name: active, parameters: {rho_gs: 0.15}}

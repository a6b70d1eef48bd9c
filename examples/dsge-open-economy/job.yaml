model: dsge.solve
spec:
  preset: open_economy
  variables: [y, pic, l, RL, rre, im, ex, mb, rmb]
  scenarios:
    - {name: rate_rule, macros: {regime: rate}}
    - {name: money_rule, macros: {regime: money}}
    - {name: rate_rule_costly_capital, macros: {regime: rate}, parameters: {psi: 50}}
    - {name: without_debt_feedback, parameters: {phi_b: 0}}

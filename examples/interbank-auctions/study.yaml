title: "Interbank market mechanism design: Iran's interbank market"
citation: Erfani and Talebbeydokhti (2023). Tahghighat-e Eghtesadi 58(1), 121-150.
data: simulated
data_note: >-
  The job draws 94 weeks for 1,404 banks from the paper's printed parameters, which are the model's
  defaults.
reproduced: >-
  The design of its tables 4 and 5, and the rise in the use of the standing facilities with the cost
  of trading.
repaired: >-
  Shortages and surpluses are measured against requirements, as the paper's text describes; its
  tables seem to count each allotment as both. Misprints in the slope of values, the uniform rate
  and the discriminatory shading are corrected, and mechanisms are compared on the same draws.
unchecked: >-
  The levels and rankings of its tables, whose draws are not printed. Here the posted price uses the
  facilities least, where the paper has it using them most.

title: Demand for subsidized foods among poor, middle and rich households
citation: The social security system (4), a research group's report of Khordad 1379 (2000), chapter 3.
data: simulated
data_note: >-
  Twenty-five yearly surveys of 30 households, with four foods, total spending and a general price
  index.
reproduced: >-
  Its homogeneous Rotterdam system for the average household and for the bottom 40%, the next 40%
  and the top 20%. job.yaml takes total spending as the budget, and within-food.yaml spending on
  food. A test derives three printed elasticities of the urban rich from their coefficients.
repaired: >-
  The volume index, which the report leaves undefined, is the Divisia index over all goods, and the
  price of all other goods comes from the general index. Homogeneity and symmetry are tested. The
  report's price elasticities are compensated, so the Marshallian ones that its claims about
  spending need stand beside them.
unchecked: >-
  The estimates, because no data are printed, and most printed elasticities, whose coefficients have
  lost a zero or a sign.

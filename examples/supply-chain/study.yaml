title: A multi-level, multi-product green supply chain for seafood processing
citation: >-
  Avazpur, Ghorbanpur, Jalali and Parsa (2023). The Economic Research (Sustainable Growth and
  Development) 23(1), 197-219.
data: paper
data_note: >-
  The printed inputs for four farms, three plants, two customers and three products, in kilograms,
  kilometres and toman. Farm capacities are those of its table 5.
reproduced: >-
  The ideal utilization, 13.633 (printed as 13.623). With the capacities that its plans imply (70,
  95, 80 and 70 tonnes), the paper's emissions plan is optimal too.
repaired: >-
  A plant's balance is summed over products, as the paper's own plans have it. The metric is
  reported with its root, without which it shrinks as the exponent grows. repaired.yaml also holds
  each product to its own capacity and forbids buying fish that is not processed.
unchecked: >-
  The paper's cost and metrics, which do not follow from its printed inputs, and the level of
  emissions, whose factor it does not give.

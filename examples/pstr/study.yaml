title: The non-linear relationship between money creation and the rule of law
citation: Motaharinejad and Nasrollahi (2023), The Economic Research 23(4), 109-131.
data: simulated
data_note: >-
  Thirty-two countries over 2002-2020. The slope of the rule of law moves from -1 to -6 as oil revenue
  passes 18, with gamma 0.5, and neither variable predicts the other's future.
reproduced: Its equation for money creation, with oil revenue as the transition variable.
repaired: >-
  The paper reads causality into two regressions with the roles swapped, which shows only association.
  causality.yaml tests it instead.
unchecked: Every figure, because only the paper's abstract and conclusion survive in the copy consulted.

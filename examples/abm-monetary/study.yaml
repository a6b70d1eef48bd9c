title: "Monetary policy with different loan-rate paths: an agent-based approach"
citation: >-
  Zarifian Abhari and Mohammadi (2023), The Economic Research (Sustainable Growth and Development)
  23(1).
data: paper
data_note: >-
  The population, starting assets and parameters of its table 2, which are the model's defaults.
  Starting prices, wages and machines are not printed, and are ours.
reproduced: >-
  Its three loan-rate scenarios and its search for initial values, as designs, and the finding that
  most firms fail under a rising rate and fewest under a falling one.
repaired: >-
  Under the printed rules every run collapses (literal.yaml). The job adds dividends, renewed loans,
  the entry of firms, growing money, a wage rule and adaptive plans and prices, and reports bands
  over runs in place of one run.
unchecked: >-
  The correlations with Iranian data for 1380-1393, because the series are not printed. Its counts
  of surviving firms and its collapse in period 24 are not reproduced, and its ranking of the Gini
  only with `firm_entry: false`.

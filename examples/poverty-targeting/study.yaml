title: Targeting under imperfect information and a budget constraint
citation: >-
  Darvishi (2023), The Economic Research (Sustainable Growth and Development) 23(4), 215-246.
data: public
data_note: A quarter of the World Bank's 1997 survey of Vietnam, from the R package Ecdat.
reproduced: The comparison of traits by efficiency, coverage and the two errors, as in its table 6.
repaired: >-
  Its algorithm is not optimal, so the default is the exact optimum and the algorithm is `greedy`. Its
  formulas for the errors do not give its table, whose shares of the whole population are used.
unchecked: The line, transfers and efficiencies, because its survey of rural Iran is not printed.

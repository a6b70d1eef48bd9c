title: Institutional restrictions and developing countries' exports of environmental goods
citation: A study of 1996-2021 in The Economic Research, whose authors are missing from the copy consulted.
data: simulated
data_note: Fourteen countries over twelve years, with elasticities of 1, 0.8, -1 and 0.6, and many zeros.
reproduced: >-
  Its steps: the growth of total exports, unit-root tests, and a gravity equation with fixed effects,
  whose log-linear form is the table `log_linear`.
repaired: >-
  PPML is the main fit, since logs lose the zeros. Governance is scaled by its fixed bounds of -2.5 and
  2.5, because the paper's min-max formula has the wrong sign and gives the worst country no log.
  Unit roots are tested on the country panel, where pairs would repeat each series.
unchecked: The estimates, because the paper's equation and tables are lost.

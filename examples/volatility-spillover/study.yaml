title: Volatility spillover from COVID-19 between stock markets
citation: >-
  Noushin Bagheri Zamani, Houshang Shajari, Morteza Sameti and Zahra Zamani (2023), The Economic
  Research 23(4).
data: simulated
data_note: Four years of two daily indices. From 2020 they are correlated, and China's shocks spill over.
reproduced: Its constant-correlation model with cross terms, and its DCC, for one pair in both periods.
repaired: >-
  The paper judges each cross term alone; the job tests both terms of a direction together. It also
  reports the spectral radius, which is above 1 in four of the paper's six printed fits. DCC has no
  cross terms, so it cannot show a direction.
unchecked: The estimates, because the paper's data are not printed.

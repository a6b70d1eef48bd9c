title: Banking development indicators and the stability of Iranian banks
citation: Afshari, Ghobadi and Sharifi Renani (2023), The Economic Research 23(1), 249-273.
data: simulated
data_note: Thirty banks over 1380-1398, whose equity has a persistence of 0.4 and falls with bad loans.
reproduced: >-
  Its steps: Z-scores and rankings (scores.yaml), Kao's tests (cointegration.yaml), and difference GMM
  on those scores with step-by-step elimination (job.yaml).
repaired: >-
  The paper takes logs of scores that can be negative, which loses the weakest banks; the job uses the
  inverse hyperbolic sine. Its Sargan p-value of 1.000 points to too many instruments, so they are
  collapsed. It names no window for the standard deviation, so the whole sample is used.
unchecked: The estimates, because the paper prints only one year of its panel.

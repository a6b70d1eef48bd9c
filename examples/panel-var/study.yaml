title: E-government expansion and labour productivity in developing countries
citation: Moradhassel and Kazempour (2023), The Economic Research 23(1).
data: simulated
data_note: Sixty-nine countries over 2003-2020, with three of the paper's five variables and one lag.
reproduced: >-
  Its steps: the choice of lags, the roots, responses with bands, and variance shares. pooled.yaml is
  the estimator that its table of criteria implies, with its 1,000 Monte Carlo draws.
repaired: >-
  Pooled least squares overstates persistence where countries differ, so job.yaml uses GMM. The paper's
  criteria rest on 23 rows without saying so; a result warns when lags discard most of the data.
unchecked: The estimates, because the paper prints neither data nor coefficients.

title: The macroeconomic effects of social security spending
citation: The social security system (4), research group report 2804416, Khordad 1379 (2000), chapter 1.
data: paper
data_note: >-
  The report's printed cointegrating vectors and coefficients for 1352-1374. The covariance is
  rebuilt from its sums of squared residuals and correlations, which carry more digits.
reproduced: >-
  The variance shares, in the printed cells that are undamaged, and the signs of the responses to
  the two kinds of spending. The report's horizon 0 is horizon 1 of `fevd`.
repaired: >-
  Four misprinted coefficients are restored from their t-ratios or from the model's listing. The
  size of the policy step is illegible and is taken as 0.2, about one residual standard deviation.
unchecked: The estimation and the simulation within the sample, because no data are printed.

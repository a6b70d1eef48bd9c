title: Monetary policy in an open oil economy with banks
citation: Torki and Sanizadeh (2023), The Economic Research 23(1), in Persian.
data: paper
data_note: The paper's calibration, which is the preset `open_economy`. No series are used.
reproduced: >-
  The signs of the responses of output, loans, consumption, imports and base money to a policy
  shock, under a rule for the interbank rate and under one for the growth of base money.
repaired: >-
  The printed system is six equations short and, once completed, has no stable solution. Taxes now
  respond to debt, the real exchange rate follows the autoregression, and the money rule leans against
  inflation and output. The last scenario shows the verdict without the first of these.
unchecked: >-
  The size of the responses, which the paper does not print. Its signs for inflation, and for the loan
  rate under the money rule, are not reproduced, nor is its finding that money shocks are stronger.

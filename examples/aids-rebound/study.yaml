title: Direct rebound effect of passenger-car efficiency on gasoline consumption in Iran
citation: Salem, Mamipour and Azizkhani (2023), Tahghighat-e Eghtesadi 58(1), 95-120.
data: simulated
data_note: >-
  A thousand households in 200 regions over four years, with five goods and a rebound effect of
  about 0.7. The paper has 78,255 urban households and nine goods.
reproduced: >-
  Its linear AIDS with Stone's index and four classes of gasoline use, and the rebound effect of
  each. A test derives the elasticities of its table 5 from the printed coefficients within 0.01,
  and its four rebound effects within 0.003.
repaired: >-
  The Hicksian elasticity adds the share, as the paper's tables do and its equation 12 does not. The
  omitted good comes from adding-up, where the paper sums the other own-price coefficients. The fit
  is iterated, so the omitted good does not matter, and errors are clustered by region. Classes of
  gasoline use select on the outcome, which here pulls the estimates well below the planted 0.7;
  quadratic.yaml evaluates one QUAIDS fit at each class's means instead, and recovers it.
unchecked: The regression, because the paper's households are not printed.

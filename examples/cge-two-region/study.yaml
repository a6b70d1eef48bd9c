title: The impact of a logistics hub in Isfahan province
citation: Jalaei, Akbari and Saffari (2023), Tahghighat-e Eghtesadi 58(1), 25-59.
data: simulated
data_note: >-
  A nation of eight sectors, and a region that is strong in metals. `regionalize.yaml` makes their
  SAM by CHARM-RAS, and `job.yaml` takes it from that result.
reproduced: The model with the paper's elasticities, and its cuts of 10% and 30% in transport rates.
repaired: >-
  The lost zero-profit equation of value added is restored, and fixed costs are valued at the price
  of the composite. The fixed-cost share is 1/6.2, since the paper's 0.3 does not give one firm in
  the benchmark. The paper does not say which routes are cut; the job cuts all that touch the region.
unchecked: Every printed figure, because the SAM and the steps of its construction are not given.

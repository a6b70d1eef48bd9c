title: Three dimensions of bank credit risk
citation: >-
  Bakhtiar, Moayedfar, Vaez Barzani and Mojab (2023), The Economic Research (Sustainable Growth and
  Development) 23(1), 221-247.
data: simulated
data_note: Four bank groups in 31 provinces over eight years, drawn around the printed slopes.
reproduced: The specification, with separate effects for bank groups and provinces.
repaired: >-
  The printed equation has a constant and 34 dummies, one more than their rank. Errors are clustered
  by province, since most regressors vary only by province and year.
unchecked: The estimates, because the paper's data are not printed.

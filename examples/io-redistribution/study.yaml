title: Income redistribution in an extended input-output model of Iran
citation: Research group report "The social security system (4)", Khordad 1379 (2000), chapter 2.
data: paper
data_note: >-
  The report's printed tables of 1370 and 1375 in billion rials, with its three groups of households
  and its three series of transfers. `update.yaml` brings the 1370 table to the margins of 1375 by
  RAS, and `multipliers.yaml` analyses that result.
reproduced: >-
  The middle group's income after two steps, +7.9% in series 2 and -0.34% in series 3, and the saving
  rates 0.048, 0.237 and 0.304.
repaired: >-
  Manufacturing's sales to services in 1375 are printed as 14322, where both margins need 14522. A
  cell of 1370 printed as 303 needs 383. The middle group's tax rate is 4.9%, which fits its printed
  saving rate, though the report's tax equation gives 5.2%.
unchecked: Required capital, because no capital stocks are printed.

title: The multidimensional and the ordinary Gini coefficient in Iran
citation: Abounoori and Roozitalab (2023), Tahghighat-e Eghtesadi 58(1), 1-24.
data: public
data_note: Three kinds of spending in the World Bank's 1997 survey of Vietnam.
reproduced: Its illustrations of the axioms, which are tests.
repaired: >-
  It asks for eigenvectors of a matrix that is not square, so those of A'A are used, scaled to sum to 1.
  Its formula for the ordinary Gini has a minus for a plus.
unchecked: Its series for 1363-1400, because the household budget data are not printed.

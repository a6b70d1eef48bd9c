title: Oil price shocks and the components of the labour market
citation: Mirhossein Mousavi, Musa Khoshkalam Khosroshahi and Samira Torkashvand, a study of Iran in 1384-1398.
data: simulated
data_note: Forty Jalali years of quarters, in which only rises in the oil price have effects.
reproduced: Its unit-root tests, choice of order, seven-variable AB model, responses and variance shares.
repaired: >-
  Rows 1 to 4 of A are lost from the copy consulted and are taken as recursive, which leaves two
  over-identifying restrictions; the job tests them. The paper infers asymmetry from one significant
  and one insignificant response, so the job adds a Wald test of equal coefficients.
unchecked: The estimates, because the paper's data are not printed.

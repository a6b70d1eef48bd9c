title: A semi-closed input-output model of Iran
citation: Yazdani, Pourfaraj and Sharify (2023), The Economic Research 23(1), 145-164.
data: simulated
data_note: >-
  Thirty years of invented spending with a persistence of 0.35, and an invented bridge and shock. The
  table is Iran's of 1375, as another report prints it (see `io-redistribution`).
reproduced: >-
  Its method: the filter for each group of commodities, and the effect of public investment on value
  added under each closure.
repaired: >-
  The paper gives neither the filter's start nor which state it uses; the job starts diffusely and
  smooths. Its semi-closed effects exceed the closed ones in 14 sectors, which needs endogenous
  consumption above all consumption; the job would warn of that.
unchecked: Every printed figure, because the table, the series and the bridge are not printed.

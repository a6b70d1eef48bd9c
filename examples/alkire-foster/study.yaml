title: Multidimensional poverty of Iranian children
citation: >-
  Shiri, Torabi Kahlan, Kalhori Nadrabadi, Aliakbari Saba and Amini (2023), The Economic Research
  (Sustainable Growth and Development) 23(1).
data: public
data_note: Households of the World Bank's 1997 survey of Vietnam, with indicators of our own choosing.
reproduced: The method, with nested weights and contributions by indicator, dimension and group.
repaired: >-
  Its errors assume a simple random sample of a clustered survey and divide by m - 1 twice, so the
  default follows the design and its formulas are `classical`.
unchecked: The estimates, because its survey is not printed.

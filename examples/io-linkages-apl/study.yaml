title: Identifying production chains in Iran's oil-rich regions
citation: Tarahomi, Homayounifar, Khodaparast Mashhadi and Lotfalipour (2016).
data: paper
data_note: >-
  The study does not print its table, so the job takes Iran's table of 1375 in seven sectors, as
  another report prints it (see `io-redistribution`).
reproduced: Its method, from linkages and key sectors to propagation lengths and chains.
repaired: >-
  Its indices multiply by n where they must divide, and the strength of a link lacks its brackets.
  Its rule for the threshold cannot give the 0.08 that it uses, so the job takes the 20th percentile
  of each sector's strongest link.
unchecked: Every printed figure, because neither the regional table nor its construction is given.

title: The effect of foreign trade on Iran's labour productivity, 2011-2016
citation: A study whose title page, authors and equations are missing from the copy consulted.
data: simulated
data_note: Two tables of five sectors at current prices, with a trade surplus that rests on oil.
reproduced: The layout of its table 4, six effects of trade on each sector's output per worker.
repaired: >-
  The six factors are reconstructed from the names of that table's columns. Its total is a plain sum
  of sectors' productivities, so the job adds the effects on the nation's, weighted by employment.
unchecked: The size of every effect, because flows, outputs and employment are not printed.

model: welfare.mpi
data:
  main: {file: ../poverty-targeting/households.csv}
spec:
  indicators:
    - {name: schooling, deprived: educyr < 5, dimension: education}
    - {name: spending, deprived: spending/hhsize < 1790, dimension: consumption}
    - {name: food, deprived: food/hhsize < 1000, dimension: consumption}
    - {name: crowded, deprived: hhsize >= 7, dimension: household}
    - {name: old_head, deprived: age >= 65, dimension: household}
  cutoffs: [1/6, 1/3, 1/2]
  size: hhsize
  strata: urban
  cluster: commune
  by: [urban, sex]

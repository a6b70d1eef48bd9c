model: welfare.multidimensional_gini
data:
  main: {file: ../poverty-targeting/households.csv}
spec: {variables: [food, medical, pos(spending - food - medical)], winsorize: 0.01,
       strata: urban, cluster: commune, by: [urban], bootstrap: 100}

model: welfare.inequality
data:
  main: {file: ../poverty-targeting/households.csv}
spec: {y: spending, size: hhsize, equivalence_scale: per_capita,
       strata: urban, cluster: commune, by: [urban]}

model: welfare.poverty
data:
  main: {file: households.csv}
spec: {y: spending, size: hhsize, equivalence_scale: per_capita, line: 1790,
       strata: urban, cluster: commune, by: [urban, sex]}

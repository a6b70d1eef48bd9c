model: series.unit_root
data:
  main: {file: labour.csv}
spec:
  time: quarter
  variables: [log(oil), log(spending), log(vacancies), inflow, finding, unemployment]

model: welfare.targeting
data:
  main: {file: households.csv}
spec:
  y: spending
  size: hhsize
  equivalence_scale: per_capita
  line: 1790
  budget: 60
  traits:
    - {name: household_size, variable: hhsize, cuts: [3, 5, 7]}
    - {name: schooling, variable: educyr, cuts: [1, 5, 10]}
    - {name: age, variable: age, cuts: [35, 50, 65]}
    - sex

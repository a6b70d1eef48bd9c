model: regional.shift_share
data:
  main: {file: jobs.csv}
  neighbours: {file: borders.csv}
spec: {entity: province, sector: sector, time: year, y: jobs, symmetric: true}

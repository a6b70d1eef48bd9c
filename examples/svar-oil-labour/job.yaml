model: series.var
data:
  main: {file: labour.csv}
spec:
  time: quarter
  variables:
    - pos(diff(log(oil)))
    - neg(diff(log(oil)))
    - diff(log(spending))
    - diff(log(vacancies))
    - inflow
    - finding
    - unemployment
  lags: aic
  max_lags: 3
  identification: short_run
  a:
    - [1, 0, 0, 0, 0, 0, 0]
    - [null, 1, 0, 0, 0, 0, 0]
    - [null, null, 1, 0, 0, 0, 0]
    - [null, null, null, 1, 0, 0, 0]
    - [null, null, null, 0, 1, 0, 0]
    - [null, null, 0, null, null, 1, 0]
    - [null, null, null, null, null, null, 1]
  asymmetry: [pos(diff(log(oil))), neg(diff(log(oil)))]
display:
  title: Oil price shocks and the labour market
  labels:
    pos(diff(log(oil))): oil price rises
    neg(diff(log(oil))): oil price falls
    diff(log(spending)): spending growth
    diff(log(vacancies)): vacancy growth
    finding: job finding

model: series.var
data:
  main: {file: economy.csv}
spec:
  time: year
  end: 2004
  variables: [Gdpoecd, Infoecd, Gdpiran, Infiran, Inviran, Xiran, Imiran]
  exogenous_block: [Gdpoecd, Infoecd]
  lags: 1
  shock_size: 2
  portmanteau_lags: 6
  lm_lags: 1
  compare: {end: 2018}

model: series.vecm
data:
  beta: {file: beta.csv}
  coefficients: {file: coefficients.csv}
  residual_covariance: {file: covariance.csv}
spec:
  variables: [LRGTOTHR, LRGTSEC, LRGDPNO, DLL, DLCPI, LAPC]
  lags: 2
  horizon: 11
  policy: {instruments: [LRGTOTHR, LRGTSEC], size: 0.2}

# A forecast that keeps itself current. README.md has the commands.
model: pipeline
data:
  prices: {file: prices.csv}
  output: {file: output.csv}
display:
  title: Inflation and growth
  notes: [The data are invented.]
  labels: {inflation: Inflation, growth: Growth}
  units: {inflation: per cent a quarter, growth: per cent a quarter}
spec:
  steps:
    - name: quarters
      model: data.prepare
      data: {main: {input: prices}, output: {input: output}}
      spec:
        time: month
        operations:
          - {op: aggregate, frequency: quarter, columns: {cpi: {function: mean, term: cpi}}}
          - {op: rename, columns: {month: quarter}}
          - {op: index, time: quarter}
          - {op: join, role: output, "on": [quarter]}
          - {op: derive, columns: {inflation: 100 * diff(log(cpi)), growth: 100 * diff(log(gdp))}}

    - name: var
      model: series.var
      data: {main: {step: quarters, table: data}}
      spec: {time: quarter, variables: [inflation, growth], lags: 1, forecast: 6, bootstrap: 0}

schedule:
  name: outlook
  alerts:
    - {name: forecast revised, table: var.forecast, when: abs(value - old_value) > 0.25 * old_std_error}
    - {name: inflation above 10, table: var.forecast, when: variable == "inflation" and value > 10}

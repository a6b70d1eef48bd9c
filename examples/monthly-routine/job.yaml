# A monthly routine on simulated Jalali series: seasonal adjustment, a nowcast of GDP with its
# news, and two forecasts of prices with their track record. run.py puts it on a schedule, where
# the two inputs that end in _before are the versions that the last run used.
model: pipeline
data:
  monthly: {file: monthly.csv}
  quarterly: {file: quarterly.csv}
  monthly_before: {file: monthly.csv}
  quarterly_before: {file: quarterly.csv}
spec:
  show: [nowcast, arima, bvar, record, gdp]
  steps:
    # The latest vintage.
    - name: indicators
      model: series.seasonal
      data: {main: {input: monthly}}
      spec: {time: month, y: industry, mode: multiplicative, calendar: [ramadan, working_days]}
      repeat: {vary: {y: [industry, electricity, freight]}}
    - name: gdp
      model: series.seasonal
      data: {main: {input: quarterly}}
      spec: {time: quarter, y: gdp, mode: multiplicative}
    - name: quarters
      model: data.prepare
      data: {main: {step: gdp, table: components}}
      spec:
        operations:
          - {op: derive, columns: {year: year(time), season: quarter(time), gdp: adjusted}}
    - name: adjusted
      model: data.prepare
      data:
        main: {step: indicators, table: components}
        quarters: {step: quarters, table: data}
      spec:
        operations:
          - {op: wide, by: [time], name: run, value: adjusted}
          - op: rename
            columns: {y=industry: industry, y=electricity: electricity, y=freight: freight}
          - {op: derive, columns: {year: year(time), season: quarter(time)}}
          - {op: join, role: quarters, "on": [year, season], columns: [gdp]}

    # The same for the previous vintage. A schedule reuses these steps from its last run.
    - name: indicators_before
      model: series.seasonal
      data: {main: {input: monthly_before}}
      spec: {time: month, y: industry, mode: multiplicative, calendar: [ramadan, working_days]}
      repeat: {vary: {y: [industry, electricity, freight]}}
    - name: gdp_before
      model: series.seasonal
      data: {main: {input: quarterly_before}}
      spec: {time: quarter, y: gdp, mode: multiplicative}
    - name: quarters_before
      model: data.prepare
      data: {main: {step: gdp_before, table: components}}
      spec:
        operations:
          - {op: derive, columns: {year: year(time), season: quarter(time), gdp: adjusted}}
    - name: adjusted_before
      model: data.prepare
      data:
        main: {step: indicators_before, table: components}
        quarters: {step: quarters_before, table: data}
      spec:
        operations:
          - {op: wide, by: [time], name: run, value: adjusted}
          - op: rename
            columns: {y=industry: industry, y=electricity: electricity, y=freight: freight}
          - {op: derive, columns: {year: year(time), season: quarter(time)}}
          - {op: join, role: quarters, "on": [year, season], columns: [gdp]}

    - name: nowcast
      model: series.nowcast
      data:
        main: {step: adjusted, table: data}
        previous: {step: adjusted_before, table: data}
      spec:
        time: time
        variables: [100*diff(log(industry)), 100*diff(log(electricity)), 100*diff(log(freight))]
        quarterly: ["100*diff(log(gdp), 3)"]
        y: 100*diff(log(gdp), 3)
        tolerance: 0.0001

    # Each forecaster runs on all the data, and again as it would have in each past month. Both
    # read the raw series, since an adjusted one has seen its own future.
    - name: arima
      model: series.arima
      data: {main: {input: monthly}}
      spec:
        time: month
        y: 100*log(cpi)
        calendar: [ramadan]
        ar: 1
        difference: 1
        ma: 0
        seasonal_ar: 0
        seasonal_difference: 1
        seasonal_ma: 1
        forecast: 3
    - name: arima_backtest
      model: series.arima
      data: {main: {input: monthly}}
      spec:
        time: month
        y: 100*log(cpi)
        calendar: [ramadan]
        ar: 1
        difference: 1
        ma: 0
        seasonal_ar: 0
        seasonal_difference: 1
        seasonal_ma: 1
        forecast: 3
      repeat: {window: 115, expanding: true, tables: [forecast_levels]}
    - name: bvar
      model: series.bvar
      data: {main: {input: monthly}}
      spec:
        time: month
        variables: ["100*diff(log(industry), 12)", "100*diff(log(cpi), 12)"]
        forecast: 3
        draws: 500
    - name: bvar_backtest
      model: series.bvar
      data: {main: {input: monthly}}
      spec:
        time: month
        variables: ["100*diff(log(industry), 12)", "100*diff(log(cpi), 12)"]
        forecast: 3
        draws: 500
      repeat: {window: 115, expanding: true, tables: [forecast_levels]}
    - name: record
      model: series.accuracy
      data:
        main: {input: monthly}
        arima: {step: arima_backtest, table: forecast_levels}
        bvar: {step: bvar_backtest, table: forecast_levels}
      spec: {time: month, y: cpi, variable: cpi, benchmark: no_change}

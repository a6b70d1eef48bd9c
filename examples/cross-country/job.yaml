# Two raw files to a paper's table: baravard run examples/cross-country/job.yaml -o report.html
model: pipeline
data:
  accounts: {file: accounts.csv}
  trade: {file: trade.csv}
display:
  title: Investment, trade and income
  notes:
    - >-
      The data are invented. The true coefficients are 0.6 on lagged income, 0.15 on investment
      and 0.05 on trade.
  labels: {income: Income per head, investment: Investment rate, openness: Trade share, code: Country}
spec:
  steps:
    - name: trade
      model: data.prepare
      data: {main: {input: trade}}
      spec:
        operations:
          - {op: long, by: [Country Code], name: year, value: openness}

    - name: panel
      model: data.prepare
      data:
        main: {input: accounts}
        trade: {step: trade, table: data}
      spec:
        operations:
          - {op: join, role: trade, "on": {code: Country Code, year: year}, how: inner}
          - {op: where, term: "mean_by(population, code) >= 3"}
          - {op: derive, columns: {income: gdp / population}}

    - name: within
      display: {title: Fixed effects}
      model: panel.regression
      data: &panel {main: {step: panel, table: data}}
      spec: &within
        entity: code
        time: year
        y: log(income)
        x: ["lag(log(income), 1)", log(investment), log(openness)]

    - name: gmm
      display: {title: GMM}
      model: panel.gmm
      data: *panel
      spec:
        entity: code
        time: year
        y: log(income)
        x: [log(investment), log(openness)]
        method: system
        max_instrument_lag: 3

    - name: without_each
      display: {title: Leaving out each country}
      model: panel.regression
      data: *panel
      spec: *within
      repeat: {leave_out: code, tables: [coefficients]}

    - name: test
      display: {title: Tests on the GMM fit}
      model: fit.test
      data: {fit: {step: gmm}}
      spec:
        hypotheses:
          equal_effects: ["`log(investment)` = `log(openness)`"]
        combinations:
          long_run_investment: "`log(investment)` / (1 - `lag(log(income), 1)`)"

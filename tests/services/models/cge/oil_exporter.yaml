# Results for the invented SAM in oil_exporter.csv. They come from a second implementation of these
# equations, which agrees to 1e-9 with GAMS's solution of PEP-1-1 (version 2.1) on PEP's own SAM.
accounts:
  activities: a-*
  commodities: c-*
  margins: trc
  export_margins: trc-e
  labour: [f-unskilled, f-skilled]
  capital: [f-capital, f-rent]
  households: hh-*
  enterprises: ent
  government: gov
  world: row
  investment: s-i
  stocks: dstk
  taxes: [dtax, atax, stax]
  tariff: mtax
  export_tax: etax
jobs:
  petrol:
    spec:
      sector_specific: [f-rent]
      factor_elasticity: 0.7
      population: {hh-poor: 32, hh-middle: 32, hh-rich: 16}
      scenarios:
      - name: petrol
        shocks:
        - parameter: administered_price
          accounts: [c-petrol]
          multiply: 1.5
      - name: petrol_cash
        shocks:
        - parameter: administered_price
          accounts: [c-petrol]
          multiply: 1.5
        recycle: transfers
      - name: no_subsidy
        shocks:
        - parameter: sales_tax
          accounts: [c-petrol]
          set: 0
        recycle: direct_tax
      - name: oil_boom
        shocks:
        - parameter: export_price
          accounts: [c-oil]
          multiply: 1.2
        - parameter: administered_price
          accounts: [c-petrol]
          multiply: 1
    expected:
    - table: macro
      key: [petrol_cash]
      values: {exchange_rate: 0.973263791, consumer_prices: 1.0, gdp: 2596.75203, real_gdp: 2633.20501,
        government_income: 752.638759, government_saving: 179.0, foreign_saving: 48.6631896, investment: 591.666386,
        equivalent_variation: 7.35191593}
    - table: households
      key: [petrol_cash, hh-poor]
      values: {income: 243.890971, direct_tax: 1.10357905, saving: 12.1393696, spending: 230.648022,
        recycled: 30.5663054, equivalent_variation: 23.7802705}
    - table: households
      key: [no_subsidy, hh-rich]
      values: {income: 902.925525, direct_tax: 9.4500022, saving: 36.0299569, spending: 833.693169,
        recycled: 0.0, equivalent_variation: 1.60904221}
    - table: activities
      key: [petrol, a-ref]
      values: {output: 257.803071, price: 0.95342356}
    - table: commodities
      key: [petrol, c-petrol]
      values: {domestic_sales: 205.281115, exports: 28.0264872, imports: 9.72939167, composite: 151.384399,
        price: 1.5, sales_tax: 0.0512735211, sales_tax_revenue: 11.0751546}
    - table: factors
      key: [oil_boom, f-rent]
      values: {price: 1.13488316, supply: 470.0}
    - table: prices
      key: [petrol, c-agr]
      values: {change: -0.0228250394}
  closures:
    spec:
      sector_specific: [f-capital, f-rent]
      factor_elasticity: 0.7
      population: {hh-poor: 32, hh-middle: 32, hh-rich: 16}
      unemployed: [f-unskilled]
      investment_closure: fixed_investment
      external_closure: fixed_rate
      export_demand_elasticity: infinite
      armington_elasticity: 1
      scenarios:
      - name: devaluation
        shocks:
        - {parameter: exchange_rate, multiply: 1.03}
      - name: petrol_cash
        shocks:
        - parameter: administered_price
          accounts: [c-petrol]
          multiply: 1.2
        recycle: transfers
      - name: mixed
        shocks:
        - parameter: productivity
          accounts: [a-agr]
          multiply: 0.97
        - parameter: transfer
          accounts: [hh-poor]
          add: 10
        - parameter: endowment
          accounts: [f-skilled]
          multiply: 1.02
        - parameter: direct_tax
          accounts: [hh-rich]
          add: 0.01
    expected:
    - table: macro
      key: [devaluation]
      values: {exchange_rate: 1.03, consumer_prices: 1.0, gdp: 2626.22056, real_gdp: 2620.70854, government_income: 702.871593,
        government_saving: 196.155811, foreign_saving: 19.1951931, investment: 595.0, equivalent_variation: -35.0145447}
    - table: households
      key: [mixed, hh-rich]
      values: {income: 933.190346, direct_tax: 54.1011632, saving: 31.3913341, spending: 823.999965,
        recycled: 0.0, equivalent_variation: -5.70274506}
    - table: factors
      key: [devaluation, f-unskilled]
      values: {price: 1.0, supply: 521.158124}
  dynamics:
    spec:
      sector_specific: [f-rent]
      factor_elasticity: 0.7
      population: {hh-poor: 32, hh-middle: 32, hh-rich: 16}
      dynamics:
        periods: 5
        growth: 0.02
        depreciation: 0.05
        accumulating: [f-capital]
      scenarios:
      - name: petrol
        shocks:
        - parameter: administered_price
          accounts: [c-petrol]
          multiply: 1.5
      - name: aid
        shocks:
        - {parameter: foreign_saving, add: 30}
    expected:
    - table: macro
      key: [aid, 4]
      values: {exchange_rate: 0.988038284, consumer_prices: 1.0, gdp: 2858.00075, real_gdp: 2857.6089,
        government_income: 744.868117, government_saving: 191.868371, foreign_saving: 85.5587531,
        investment: 678.960233, equivalent_variation: 15.472289}
    - table: factors
      key: [petrol, 4, f-capital]
      values: {price: 0.915022457, supply: 1087.07517}

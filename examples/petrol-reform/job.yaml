# Who loses from dearer petrol, in Persian:
#   baravard run examples/petrol-reform/job.yaml --lang fa -o report.html
model: pipeline
data:
  supply: {file: supply.csv}
  use: {file: use.csv}
  households: {file: households.csv}
  purchases: {file: purchases.csv}
  borders: {file: provinces.geojson}
display:
  title: چه کسانی از گرانی بنزین زیان می‌بینند؟
  notes:
    - همهٔ داده‌ها و مرزها ساختگی است. قیمت بنزین دو برابر می‌شود.
  labels:
    no_transfer: بدون یارانهٔ نقدی
    cash_for_all: یارانهٔ نقدی همگانی
    dearer_petrol: گرانی بنزین
    province: استان
    food: خوراک
    petrol: بنزین
    goods: کالاهای صنعتی
    transport: حمل‌ونقل
    services: خدمات
spec:
  show: [incidence]
  steps:
    - name: table
      model: io.supply_use
      data: {supply: {input: supply}, use: {input: use}}
      spec:
        layout: &layout
          consumption: households
          exports: exports
          imports: imports
          value_added: [wages, surplus]

    - name: prices
      model: io.leontief
      data: {main: {step: table, table: table}}
      spec:
        layout: *layout
        propagation: false
        price_scenarios:
          - {name: dearer_petrol, prices: {petrol: 1}}

    - name: budgets
      model: data.prepare
      data: {main: {input: purchases}, households: {input: households}}
      spec:
        operations:
          - op: aggregate
            by: [address]
            columns:
              spending: {function: sum, term: amount}
              food: {function: sum, term: amount * (code == 111)}
              petrol: {function: sum, term: amount * (code == 722)}
              goods: {function: sum, term: amount * (code == 311)}
              transport: {function: sum, term: amount * (code == 732)}
              services: {function: sum, term: amount * (code == 411)}
          - {op: join, role: households, "on": [address]}

    - name: incidence
      model: welfare.incidence
      data:
        main: {step: budgets, table: data}
        prices: {step: prices, table: prices}
        borders: {input: borders}
      spec:
        y: spending
        items: {food: food, petrol: petrol, goods: goods, transport: transport, services: services}
        elasticities: {petrol: -0.2}
        weight: weight
        size: members
        strata: province
        cluster: cluster
        by: [province]
        equivalence_scale: per_capita
        line: {method: relative}
        scenarios:
          - {name: no_transfer, prices: dearer_petrol}
          - {name: cash_for_all, prices: dearer_petrol, recycle: 1}

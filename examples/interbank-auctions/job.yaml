# The paper's four information structures, each at three costs of trading.
model: simulation.interbank
spec:
  replications: 94
  scenarios:
    - {name: I-0.0434, signal_std_dev: 5, correlation: 0.2, trading_cost: 0.0434}
    - {name: I-1, signal_std_dev: 5, correlation: 0.2, trading_cost: 1}
    - {name: I-1.5, signal_std_dev: 5, correlation: 0.2, trading_cost: 1.5}
    - {name: II-0.0434, signal_std_dev: 5, correlation: 0.6, trading_cost: 0.0434}
    - {name: II-1, signal_std_dev: 5, correlation: 0.6, trading_cost: 1}
    - {name: II-1.5, signal_std_dev: 5, correlation: 0.6, trading_cost: 1.5}
    - {name: III-0.0434, signal_std_dev: 20, correlation: 0.2, trading_cost: 0.0434}
    - {name: III-1, signal_std_dev: 20, correlation: 0.2, trading_cost: 1}
    - {name: III-1.5, signal_std_dev: 20, correlation: 0.2, trading_cost: 1.5}
    - {name: IV-0.0434, signal_std_dev: 20, correlation: 0.6, trading_cost: 0.0434}
    - {name: IV-1, signal_std_dev: 20, correlation: 0.6, trading_cost: 1}
    - {name: IV-1.5, signal_std_dev: 20, correlation: 0.6, trading_cost: 1.5}

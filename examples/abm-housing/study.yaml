title: Simulating Tehran house prices, a spatial agent-based approach
citation: Mousavi, Khezri, Raghfar and Sangari Mohazab (2023), Tahghighat-e Eghtesadi 58(1), 151-183.
data: simulated
data_note: An invented city of 22 districts, not Tehran. The prices that it is scored against are one run of the model.
reproduced: >-
  The design of its table 3: Theil's coefficient as the search size and the width of valuations
  vary, with prices by size and district and the range of the runs.
repaired: >-
  Theil's coefficient has its standard denominator, with the printed form beside it. Scenarios share
  their random numbers. The rules that the paper leaves out are ours, and the model's page lists them.
unchecked: Every simulated figure, because the paper prints few of its inputs and none of its prices.

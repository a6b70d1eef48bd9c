title: "Instability in Iran's informal foreign exchange market: breaks and jumps, or long memory?"
citation: Rostami, Nilchi and Momenzadeh (2023), Tahghighat-e Eghtesadi 58(1), 61-94.
data: simulated
data_note: 398 months of short-memory GARCH returns, with a break in late 2010 and three jumps.
reproduced: The dating of jumps and breaks, and five models on three versions of the returns.
repaired: >-
  The paper ranks fits of raw and filtered returns together, though they are likelihoods of
  different series; the job ranks within each version. Some of its estimates break its own
  positivity conditions, which are imposed here. Every fit is returned, with its flags.
unchecked: The estimates and dates, because the paper's exchange rates are not printed.

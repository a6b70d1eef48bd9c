title: The capital matrix of Isfahan province by an extended CHARM method
citation: A study of 1395 (2016) whose title page and authors are missing from the copy consulted.
data: simulated
data_note: The economy of `cge-two-region`, with stocks of machinery and buildings, and inventories.
reproduced: >-
  Its national and regional capital matrices with their indicators, and in `charm.yaml` its
  two-region table with adjusted technology. The projection is an addition.
repaired: >-
  Most of its formulas are damaged, so CHARM follows Többen and Kronenberg (2015). It says that
  inventories make the capital matrix invertible, which they do not; the job never inverts it. What
  it calls inter-regional capital is a residual, and is reported as the rest of the nation.
unchecked: Every printed figure, because no input or result matrix survives.

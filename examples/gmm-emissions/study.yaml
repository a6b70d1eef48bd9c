title: Economic complexity, renewable energy and pollution in developing countries
citation: A study of 2000-2019 whose title page and authors are missing from the copy consulted.
data: simulated
data_note: Seventy countries over ten years, with a Kuznets curve that turns at a log income of 9.
reproduced: The first model of its table 5, a dynamic Kuznets curve with complexity as a regressor.
repaired: >-
  The paper names neither its GMM variant nor its instruments, so the job uses two-step difference
  GMM with collapsed instruments. It adds the AR(2) test, and says whether the turning point lies
  inside the sample; the printed coefficients put it far outside.
unchecked: The estimates, because the paper's data are not printed.

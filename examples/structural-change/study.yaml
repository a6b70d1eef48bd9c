title: Structural changes and regional inequalities in Iran's provinces
citation: Afshar Pour and Jalaee (2023), The Economic Research 23(1), 165-196.
data: simulated
data_note: Twelve provinces in a ring, which make up the economy of `cge-two-region`.
reproduced: >-
  Its three analyses: shift-share in `job.yaml`, the factor content of trade in
  `factor_content.yaml`, and the product space in `complexity.yaml`.
repaired: >-
  Its iteration for complexity tends to a constant, so the job takes the second eigenvector. It
  describes a neighbourhood effect but computes none; the job uses that of Nazara and Hewings (2004).
  Its equations for factor requirements have their products reversed.
unchecked: Every printed figure, because no input is printed.

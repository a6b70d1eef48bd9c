title: Trade liberalisation and provincial unemployment in Iran
citation: Heydari and Nikpey Pesyan (2023), The Economic Research 23(1), 113-143.
data: simulated
data_note: >-
  Thirty-one provinces over 1385-1398, with tau 0.4 and rho 0.3. The borders are real, and derived from
  OpenStreetMap (© OpenStreetMap contributors, ODbL).
reproduced: >-
  Its preferred model, a dynamic spatial Durbin panel with province and year effects, with direct and
  indirect impacts, and Moran's and Geary's measures.
repaired: >-
  The paper's impacts are those of the short run, so both runs are given. It does not notice that its
  dynamic lag model is explosive; a result reports the largest root. It reads Moran's I itself as
  standard normal, where the test here uses its moments. The bias of the fixed effects is corrected.
unchecked: The estimates, because the paper prints neither its data nor its W.

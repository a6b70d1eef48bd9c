title: The effect of sanctions on Iran's economy in the 1391-92 recession
citation: Rahmati, Karimirad and Madanizadeh (2016), in Persian, extending Chari, Kehoe and McGrattan (2007).
data: simulated
data_note: >-
  The paper's 82 quarters, drawn from its calibrated model, with a fall in efficiency and a rise in the
  trade wedge from 1391Q1, and a parallel exchange rate whose premium follows that wedge.
reproduced: >-
  Its method: five wedges with a diagonal process, one-wedge economies, the episode and moment tables,
  and the split of the trade wedge into exchange rates and a residual.
repaired: >-
  Depreciation is printed as 0.1046 and the import share as 0.9; the paper's own annual rate and wider
  shares show them to be 0.01046 and 0.09. The first-order conditions and growth terms, which it omits,
  are derived, and GDP is observed rather than gross output.
unchecked: Its estimates and contributions, because its data are not printed.

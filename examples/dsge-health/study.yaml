title: Public health spending and the macroeconomy in a pandemic
citation: A Persian New Keynesian study whose title page and most equations are missing from the copy consulted.
data: public
data_note: >-
  The responses need no data. The comparison of moments uses US quarters from 1984 in statsmodels'
  macrodata (Federal Reserve Bank of St. Louis), because the paper's Iranian series are not printed.
reproduced: >-
  The signs that it reports for a rise in pandemic risk, under passive and active health spending:
  hours, output, consumption, investment and health fall, and inflation rises.
repaired: >-
  The private sector and monetary policy take standard forms, and taxes respond to debt, without which
  the printed budget has no stable solution.
unchecked: >-
  Every magnitude, and its table of moments. The calibration is lost, and three of the illustrative
  values were chosen so that the signs hold.

title: Trade partner diversification and the effect of international fluctuations on Iran
citation: >-
  Jafar Mokhtari Shirehjini, Ebrahim Hadian, Ali Hossein Samadi and Ahmad Sadraei Javaheri (2023),
  The Economic Research 23(4).
data: simulated
data_note: >-
  Forty-nine years driven through the paper's printed A and B for 1970-2004, which are the two other
  tables here. Foreign shocks hit home variables less hard after 2004.
reproduced: The recursive model on 1970-2004 and on 1970-2018, with shocks of two standard deviations.
repaired: >-
  The paper compares the two sets of responses by eye; the job gives ratios of peaks and sizes, and
  durations. An ordering restricts only the impact, so the job also makes the foreign block
  exogenous and tests that. The order is lost from the copy consulted and is taken as 1.
unchecked: The responses beyond impact, because the data and lag coefficients are not printed.

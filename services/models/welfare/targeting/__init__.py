"""`welfare.targeting`: the best uniform transfer for each group, under a budget."""

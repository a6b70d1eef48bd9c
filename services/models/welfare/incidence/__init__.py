"""`welfare.incidence`: who loses from a change in prices, and what compensation does."""

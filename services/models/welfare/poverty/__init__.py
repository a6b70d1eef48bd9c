"""`welfare.poverty`: the Foster-Greer-Thorbecke and Watts measures."""

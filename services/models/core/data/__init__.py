"""From a table to arrays: terms, time, groups, regressors, matrices and neighbours."""

"""`welfare.inequality`: indices of inequality and Lorenz curves."""

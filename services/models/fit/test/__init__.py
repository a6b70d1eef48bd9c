"""`fit.test`: Wald tests and the delta method on the coefficients of a stored result."""

"""Systems of equations, and the demand systems that are fitted as such."""

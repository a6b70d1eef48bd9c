"""The vector autoregression, its structural forms and the comparison of two."""

"""`spatial.autocorrelation`: Moran, Geary and Getis-Ord, global and local."""

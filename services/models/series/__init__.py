"""Time series: descriptives, unit roots, VAR and VECM."""

"""`panel.var`: vector autoregressions on a panel."""

"""`panel.causality`: Granger causality in a panel."""

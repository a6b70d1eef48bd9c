"""`panel.ardl`: long-run relations in panels whose entities differ."""

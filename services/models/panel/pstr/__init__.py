"""`panel.pstr`: panel smooth transition regression."""

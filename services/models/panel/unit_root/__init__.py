"""`panel.unit_root`: LLC, IPS, Fisher and Hadri."""

"""Several results side by side, as a journal prints regressions."""

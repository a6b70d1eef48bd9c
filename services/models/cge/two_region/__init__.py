"""Two regions with transport margins and increasing returns."""

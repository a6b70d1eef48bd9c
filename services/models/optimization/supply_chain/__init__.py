"""A two-stage supply chain with facility choice and three objectives."""

"""The open model: multipliers, linkages, chains and shocks."""

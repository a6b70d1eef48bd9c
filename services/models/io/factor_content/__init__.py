"""`io.factor_content`: the factors embodied in trade."""

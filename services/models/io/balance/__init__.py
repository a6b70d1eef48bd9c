"""`io.balance`: RAS and its relatives."""

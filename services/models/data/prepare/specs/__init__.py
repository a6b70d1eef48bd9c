"""The fields of each operation, and what it does to the names and types of the columns."""

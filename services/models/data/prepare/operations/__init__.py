"""What each operation does to the rows."""

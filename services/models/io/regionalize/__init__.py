"""A regional table from a national one."""

"""A regular package, since an installed one of the same name would outrank a namespace."""

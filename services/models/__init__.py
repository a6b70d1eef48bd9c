"""The economics: a sub-package a family, and `core` for what families share."""

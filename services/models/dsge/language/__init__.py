"""Dynare's language, read into data. Nothing in a model file is ever executed."""

"""What each model can be asked: a sub-package a family, a module a model."""

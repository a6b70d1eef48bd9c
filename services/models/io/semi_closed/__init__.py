"""Households inside the model, wholly or in part."""

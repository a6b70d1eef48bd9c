"""Specs of the welfare models."""

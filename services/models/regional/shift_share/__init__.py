"""Shift-share analysis."""

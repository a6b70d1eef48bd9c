"""Jumps, variance breaks and long memory."""

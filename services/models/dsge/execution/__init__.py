"""Carrying out a file from top to bottom, to find the numbers in force at each command."""

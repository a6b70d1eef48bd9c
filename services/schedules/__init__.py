"""Schedules: editing them, and starting their runs."""

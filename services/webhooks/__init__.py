"""Telling a caller that a job has ended, by a signed request to its `callback_url`."""

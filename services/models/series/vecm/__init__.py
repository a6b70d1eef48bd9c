"""The cointegrated VAR in error-correction form."""

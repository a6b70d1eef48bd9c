"""Capital matrices and the dynamic Leontief model."""

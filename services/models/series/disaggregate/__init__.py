"""`series.disaggregate`: years split into quarters or months."""

"""Jobs and batches: submitting, reading and ending them."""

"""From a file that has been read to its first-order solution, and what follows from that."""

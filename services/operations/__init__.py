"""Running the service: keys, health, metrics, logs and retention."""

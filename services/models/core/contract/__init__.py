"""All that a new model must know: its entry, its context and its output."""

"""The broker, which only tells workers that there is work. The database says what it is."""

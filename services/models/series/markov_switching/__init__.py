"""`series.markov_switching`: a regression whose regime follows a hidden Markov chain."""

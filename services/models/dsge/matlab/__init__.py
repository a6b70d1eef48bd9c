"""The subset of MATLAB that model files use, interpreted over numbers and text alone."""

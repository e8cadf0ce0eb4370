"""Where along a line a real function of the modes changes sign, peaks or has a given value."""

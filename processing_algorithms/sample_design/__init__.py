"""Sample design: which reaches to survey."""

"""A season's report."""

"""The simulated sample basin, with its known truth."""

MOST_SEASONS = 50
"""The most earlier seasons that it supplies."""

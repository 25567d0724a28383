"""The simulated sample basin, with its known truth."""

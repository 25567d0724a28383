"""Estimates, intervals, result rows and model fitting, for every topic."""

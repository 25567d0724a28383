"""Bringing an edited or rebuilt frame up to date, with its ids and its draw."""

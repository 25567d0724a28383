"""Tools that estimate adult fish."""

ALGORITHMS = ()

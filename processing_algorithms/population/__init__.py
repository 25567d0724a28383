"""Tools that judge a population's status."""

ALGORITHMS = ()

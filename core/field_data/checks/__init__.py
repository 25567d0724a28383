"""What a data manager looks for in a season's records."""

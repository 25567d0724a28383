"""How far observers can be trusted, and correcting their counts."""

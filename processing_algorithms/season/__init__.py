"""Season: whole seasons, real and simulated."""

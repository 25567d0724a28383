"""From redds, live counts and tags to adult fish."""

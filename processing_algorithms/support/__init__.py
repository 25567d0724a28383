"""What every algorithm stands on: the base class, layers to tables and back, and styling."""

"""Print layouts, the map book, and their export."""

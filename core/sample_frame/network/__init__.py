"""From lines as they were drawn to trees that drain to their outlets."""

"""Writing outputs safely, and loading them into the project."""

"""The fields of a revised frame and its changes."""

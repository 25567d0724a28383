"""Redd species: giving a species to unattended redds."""

"""The fields of species habitat, reach descriptions and contacts."""

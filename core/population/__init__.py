"""The status of a population: occupancy, trend and recruitment."""

"""The base class, parameters and their values, the run, settings and library checks."""

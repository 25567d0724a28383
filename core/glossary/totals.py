"""The fields of totals."""

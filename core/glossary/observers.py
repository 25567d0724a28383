"""The fields of observer calibrations and corrected counts."""

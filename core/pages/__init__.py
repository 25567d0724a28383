"""Pages and plots that tools give beside their tables."""

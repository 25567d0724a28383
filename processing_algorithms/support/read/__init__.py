"""Reading layers, files and rasters, and choosing the working CRS."""

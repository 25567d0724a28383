"""Invented hills around the simulated basin's streams, as a background for the manual's map."""

import numpy as np
from osgeo import gdal
from scipy import ndimage

CELL_M, MARGIN_M = 20, 3000


def write_relief(streams, path):
    """A shaded picture, which fades to white outside the basin. `streams` is a file of lines."""
    lines = gdal.OpenEx(streams, gdal.OF_VECTOR)
    west, east, south, north = lines.GetLayer().GetExtent()
    bounds = [west - MARGIN_M, south - MARGIN_M, east + MARGIN_M, north + MARGIN_M]
    grid = dict(outputBounds=bounds, xRes=CELL_M, yRes=CELL_M, outputType=gdal.GDT_Byte)
    drawn = gdal.Rasterize(
        "", lines, format="MEM", burnValues=[1], layers=[lines.GetLayer().GetName()], **grid
    )
    distance = ndimage.distance_transform_edt(drawn.ReadAsArray() == 0) * CELL_M
    random = np.random.RandomState(1)
    ridges = np.zeros(distance.shape)
    for cells in (24, 12, 6):
        noise = ndimage.gaussian_filter(random.normal(size=distance.shape), cells)
        ridges += cells * np.abs(noise / noise.std())
    slope = 1 - np.exp(-ndimage.gaussian_filter(distance, 2) / 900)
    height = ndimage.gaussian_filter(slope * (420 + 2.2 * ridges), 1.2)
    down, across = np.gradient(height, CELL_M)
    light = np.tanh(1.1 * (down + across))  # from the north-west
    valley, hill = np.array([226, 236, 218]), np.array([240, 236, 224])
    colour = (valley + slope[..., None] * (hill - valley)) * (0.97 + 0.11 * light[..., None])
    inside = ndimage.gaussian_filter(ndimage.binary_fill_holes(distance < 1500).astype(float), 30)
    opacity = np.clip((inside - 0.42) / 0.16, 0, 1)[..., None]
    pixels = np.clip(255 + opacity * (colour - 255), 0, 255).astype(np.uint8)
    picture = gdal.GetDriverByName("GTiff").Create(str(path), *pixels.shape[1::-1], 3)
    picture.SetGeoTransform(drawn.GetGeoTransform())
    picture.SetProjection(drawn.GetProjection())
    for band in range(3):
        picture.GetRasterBand(band + 1).WriteArray(pixels[..., band])
    picture.FlushCache()
    return str(path)

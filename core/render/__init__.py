"""The rasteriser, and shading on top of it."""

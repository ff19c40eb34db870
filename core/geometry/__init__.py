"""Meshes, cameras and what is computed on them."""

"""Multilinear algebra, the face model and its training."""

"""Brunton's multilinear wavelet model."""

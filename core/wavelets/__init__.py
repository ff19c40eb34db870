"""Multilinear wavelets (Brunton, Bolkart and Wuhrer): a small face model for every place and scale."""

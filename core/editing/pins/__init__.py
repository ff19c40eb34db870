"""Solving a take again around an artist's pins."""

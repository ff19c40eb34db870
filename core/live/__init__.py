"""Capturing while the performer acts."""

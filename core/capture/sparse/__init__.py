"""Capture from a few points, without the detector."""

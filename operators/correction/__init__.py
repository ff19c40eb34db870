"""Corrections by hand: the overlay, markers, pins, and captures from clicks, tracks and files of points."""

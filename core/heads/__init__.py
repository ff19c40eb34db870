"""Heads from photos, scans and footage."""

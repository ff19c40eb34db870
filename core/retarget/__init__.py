"""Putting a take on a character: finding its face, and solving its own controls."""

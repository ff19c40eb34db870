"""Performances in other programs' files."""

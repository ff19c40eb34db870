"""Giving one person's expressions to another in footage (Papanek 3.6)."""

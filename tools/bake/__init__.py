"""Baking the built-in model from MakeHuman's data."""

"""Textured heads of one person in a scene."""

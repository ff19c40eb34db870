"""Heads from photos, textures, lenses and reenactment."""

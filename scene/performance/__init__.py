"""A take on a head or a character."""

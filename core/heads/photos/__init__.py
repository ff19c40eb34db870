"""A head's shape from photos."""

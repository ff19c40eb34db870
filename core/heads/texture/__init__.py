"""A head's textures from views of it."""

"""Finding the face's landmarks on a mesh, by showing the network renders of it."""

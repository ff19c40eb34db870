"""Making the ARKit shape keys on a mesh that has none."""

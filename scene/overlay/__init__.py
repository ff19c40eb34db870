"""Drawing over the 3D view."""

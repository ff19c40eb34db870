"""Reading meshes and point clouds."""

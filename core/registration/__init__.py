"""From a scan or a mesh to the model's mesh."""

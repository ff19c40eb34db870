"""3D scans: cleaning them, finding their faces, and fitting a model or a template to them."""

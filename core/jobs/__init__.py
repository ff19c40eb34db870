"""Long work in a child process: it reports progress, stops at once, and cannot take Blender down with it."""

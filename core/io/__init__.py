"""Video, sound, pictures, meshes, text tables and archives as files."""

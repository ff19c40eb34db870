"""FaceTensor: facial animation from ordinary video. Importing this package needs no Blender."""

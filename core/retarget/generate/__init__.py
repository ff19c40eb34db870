"""The 52 ARKit shapes for a mesh that has none. Lengths are millimetres in the head's frame: Y up, facing +Z."""

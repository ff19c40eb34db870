"""The artist's hand in Blender: pins, markers, the clip editor's tracks, and what is drawn over the footage."""

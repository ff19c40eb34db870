"""Actions, keys, layers and the timeline."""

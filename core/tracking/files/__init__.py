"""Files of 2D points, and of trained trackers."""

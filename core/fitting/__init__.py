"""From points and pixels to identity, pose and expression."""

"""One person's textured head: what it is, and how it is made from photos or a video."""

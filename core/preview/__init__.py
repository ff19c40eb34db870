"""A movie to judge a take by: the footage, the mesh over it, and the animated head."""

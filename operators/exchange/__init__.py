"""Files for and from other programs, and the rendered movie."""

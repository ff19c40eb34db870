"""What builds, checks and measures FaceTensor. None of it is shipped."""

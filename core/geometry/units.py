"""Units of length, in metres."""

MM = 1e-3

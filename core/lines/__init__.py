"""The lines of a long recording: finding, naming and capturing them, and their table for a game."""

"""Dialogue: the words of a capture, and takes from a recording."""

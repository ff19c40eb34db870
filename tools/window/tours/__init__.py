"""Workflows as a user clicks through them. Each module lists its own in WORKFLOWS."""

"""The user's own characters."""

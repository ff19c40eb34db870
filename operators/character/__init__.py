"""Retargeting a take to the user's character, and its mapping."""

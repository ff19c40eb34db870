"""Drives the panel by simulated clicks in a real Blender window, and takes screenshots."""

"""Sliders, presets, identity, clean-up and the hand layer."""

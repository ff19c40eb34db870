"""Baking the built-in model from MakeHuman's data. Lengths are millimetres.

The places, radii, colours and strengths here are the head's artwork. Unless they name an origin they are set by eye.
"""

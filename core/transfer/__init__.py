"""Making the ARKit shape keys on a mesh that has none. Lengths are millimetres in the head's frame.

Constants that name no other origin are round guesses. tools/benchmarks/generate.py measures them only as a whole.
"""

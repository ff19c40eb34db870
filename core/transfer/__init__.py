"""Making the ARKit shape keys on a mesh that has none. Lengths are millimetres in the head's frame.

The landmarks give the head's frame (`frame`). Loose pieces are sorted, and the edges of lips and lids found (`anatomy`,
`openings`). The built-in head is wrapped onto the face and given its shapes (`donor`), and each vertex copies from its
own lip or lid (`skin`). Lips and lids are then shut (`shut`). `seam` and `new_mouth` add a mouth.

Constants that name no other origin are round guesses. tools/benchmarks/generate.py measures them only as a whole.
"""

"""Baking the built-in model from MakeHuman's data. Lengths are millimetres.

1. The head is cut from MakeHuman's body, and gets eyes, teeth, tongue, lashes and brows (`head`).
2. The 52 shapes are made from the face units (`shapes`).
3. 200 adults are drawn over ancestry, sex, age, build and sliders, each with a mirror image (`people`).
4. Deformation transfer carries the shapes onto each. Lids and lips are shut vertex by vertex, which is linear.
5. A truncated HOSVD of the data tensor gives the model (`builtin`).
6. What all faces share is added (`accents`, `smile`, `combinations`, `wrinkles`).

Stored takes and heads depend on the identity components, which steps 1 to 5 set. So change keys in step 6. A change to
how far a key moves is a new revision in core/face/revisions.py. After a change to the head's looks, run `tie_builtin`.

The places, radii, colours and strengths here are the head's artwork. Unless they name an origin they are set by eye.
"""

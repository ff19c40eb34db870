"""A copy of a binary FBX without its in-between shapes, which Blender's older importer refuses.

The newer importer reads such a file, but leaves a mesh's geometric rotation out of its shapes, so they move backwards.
"""

import struct
from collections import defaultdict
from pathlib import Path

import numpy as np


def write_full_shapes(source: Path, copy: Path) -> None:
    """Each channel keeps its full shape. The links to the others get a kind that no importer follows."""
    from io_scene_fbx import parse_fbx

    sections = {section.id: section.elems for section in parse_fbx.parse(str(source))[0].elems}
    objects = {each.props[0]: each for each in sections[b"Objects"]}
    shapes = defaultdict(list)
    for kind, child, parent, *_ in (link.props for link in sections[b"Connections"]):
        if kind == b"OO" and child in objects and parent in objects and objects[child].props[-1] == b"Shape":
            shapes[parent].append(child)
    data = source.read_bytes()
    for channel, children in shapes.items():
        percents = next((each.props[0] for each in objects[channel].elems if each.id == b"FullWeights"), ())
        full = children[int(np.argmax(percents)) if len(percents) == len(children) else -1]
        for child in set(children) - {full}:
            ends = struct.pack("<cqcq", b"L", child, b"L", channel)
            data = data.replace(b"OO" + ends, b"--" + ends)
    copy.write_bytes(data)

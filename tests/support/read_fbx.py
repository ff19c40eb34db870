"""Usage: python read_fbx.py FILE SECOND. Prints, as JSON, what ufbx reads of a file with one animation.

The binding crashes when it frees one of its objects, so this is a process of its own that frees none.
"""

import json
import os
import sys

import ufbx

held = []


def hold(value):
    held.append(value)
    return value


def each_of(items):
    return [hold(hold(items)[index]) for index in range(len(items))]


scene = hold(ufbx.load_file(sys.argv[1]))
settings, (stack,) = hold(scene.settings), each_of(scene.anim_stacks)
keyed, weights = [], {}
for layer in each_of(stack.layers):
    keyed += [(hold(each.element).name, each.prop_name) for each in each_of(layer.anim_props)]
for channel in each_of(scene.blend_channels):
    weights.setdefault(channel.name, []).append(channel.evaluate_blend_weight(hold(stack.anim), float(sys.argv[2])))
read = {"metres": settings.unit_meters, "rate": settings.frames_per_second, "name": stack.name, "end": stack.time_end}
read["up"] = ufbx.CoordinateAxis(hold(settings.axes).up).name
print(json.dumps(read | {"keyed": keyed, "weights": weights}), flush=True)
os._exit(0)

"""The combination shapes, which correct channels that act together.

Lengths are millimetres. All amounts and gains are set by eye, on renders of the head.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from ...core.arrays import Array
from ...core.face.arkit import NAMES, mirrored
from ...core.geometry.combination import Combination
from ...core.geometry.mesh import vertex_normals
from ...core.geometry.ramp import ramp
from ...core.geometry.units import MM
from .eyes import UPPER_LID_SHARE
from .head import Head
from .jaws import OVERSHOOT
from .pieces import FLIP

_UNDER_BLINK = {
    "look down": "eyeLookDownLeft",
    "look up": "eyeLookUpLeft",
    "squint": "eyeSquintLeft",
    "wide": "eyeWideLeft",
    "cheek": "cheekSquintLeft",
}
_LID_OVERLAP_MM = 0.3  # one correction serves all faces, so it shuts the mean face's lids by this much more
_OVER_TEETH = {
    "smile, mouth across": ("mouthSmileLeft", "mouthRight"),
    "smile, lip rolled": ("mouthSmileLeft", "mouthRollLower"),
    "dimple, mouth across": ("mouthDimpleLeft", "mouthRight"),
    "jaw open, mouth aside": ("jawOpen", "mouthLeft"),
}
"""The pairs that together pull the skin into the teeth or the mouth's lining."""
_FLESH_MM = 2.0  # the least thickness of lip or cheek over them
_TIP_LIFT_MM, _TIP_MM, _AT_TEETH = 7.5, (35, 2), 0.18  # how high, how far back it fades, and at which tongueOut
_ON_LIDS_MM = (14, 3)  # a ramp from their edges
_KEPT_OF_SQUINT, _KEPT_OF_OTHERS = 0.7, 0.25  # the shares of a channel that act on shut lids: a squint pushes them up
_OFF_LIPS_MM, _PUSH_BLURS_MM = 4, (3.0, 3.0, 2.0, 2.0, 1.5)  # the skin that is pushed out, in so many rounds
_PUCKER_GAIN, _FUNNEL_GAIN = 1.8, 4.0  # an oo is whole at the inverses of these weights
_UNDER_PUCKER = {"pout.L": "mouthFrownLeft", "pout.R": "mouthFrownRight", "pout, lip rolled": "mouthRollUpper"}
_UNDONE = 0.85
"""Pursed lips neither turn down nor roll in. A fit lowers them with these channels, as `pursed lips` does already."""
_JAW_IN_OO_MM = (0, -4.5, -1)  # how far the lower teeth and the tongue draw back behind pursed lips
_JAW_IN_FUNNEL_MM = (0, -4, -2)
_PINCH_MM, _PINCH_AT, _PINCH_WIDTH = 2.6, 0.3, 0.13  # the lips close so much, at these shares of their width
_POUT_MM, _FULLER_LIP_MM = 3.8, {"jawOpen": 2.0, "mouthFunnel": 3.0}
"""How much higher the lower lip is in footage than the keys make it: a regression over the frames of ten clips."""
_LOWERED_GAIN = 6.0  # a real open mouth lowers its lip a little, and jawOpen alone stays as it is
_TONGUE_LAG_MM, _TONGUE_BACK_MM = 11.0, (0, 36)  # at jawOpen 1, and a ramp from its tip
_LIP_HEIGHT_MM, _LIP_SWELL = (1, 10), 0.5  # a ramp from where the lips meet; how far it comes out as it grows

_Change = tuple[str, dict[str, float], Array]


def make_combinations(head: Head, rig: Array) -> tuple[Combination, ...]:
    """The left side's, their mirror images, and the central ones, in metres, for the mean rig (1 + 52, V, 3)."""
    skin = rig[:, : len(head.cage.vertices)]
    acting = _on_both_sides(head, skin, (*_lids(head, skin), *_expressions(head)))
    central = (*_oo(head, skin), *_open_mouth(head, rig))
    return (*acting, *_on_both_sides(head, skin, _teeth(head, rig, acting)), *_tongue(head, rig[0]), *central)


def _on_both_sides(head: Head, skin: Array, changes: Iterable[_Change]) -> list[Combination]:
    made = []
    for name, gains, change in changes:
        left = (head.carried(skin[0], _posed(skin, *gains), change) * MM).astype(np.float32)
        right = (left[head.mirror] * FLIP).astype(np.float32)
        made.append(Combination(f"{name}.L", gains, left))
        made.append(Combination(f"{name}.R", {mirrored(each): gain for each, gain in gains.items()}, right))
    return made


def _tongue(head: Head, rest: Array) -> Iterator[Combination]:
    """The tongue's tip rises over the lower teeth as it sets out, and is back on tongueOut's own line at 1."""
    tongue, lift = np.unique(head.topology.triangles_of("tongue")), np.zeros(rest.shape, np.float32)
    lift[tongue, 1] = _TIP_LIFT_MM * MM * ramp(rest[tongue, 2].max() - rest[tongue, 2], *_TIP_MM)
    yield Combination("tongue over teeth", {"tongueOut": 1 / _AT_TEETH}, lift)
    yield Combination("tongue past teeth", {"tongueOut": 1.0}, -lift)


def _oo(head: Head, skin: Array) -> Iterator[Combination]:
    """Pursed lips narrow and come down over the teeth. If they also part, their sides stay shut round a hole."""
    s, places = head.tools, head.lips.upper_places
    lowered = s.pull(at=(0, -46, 95), radii=(50, 20, 44), by=(0, -3.3, 0.6)) * s.off_nose
    corners = s.both(s.pull(at=(26, -46, 86), radii=(16, 18, 24), by=(-1, -1, 1.2)))
    pursed = head.carried(
        skin[0], _posed(skin, "mouthPucker"), s.sealed(lowered + corners) + _POUT_MM * _full_lip(head)
    )
    pursed[head.lower_jaw] += _JAW_IN_OO_MM
    yield Combination("pursed lips", {"mouthPucker": _PUCKER_GAIN}, (pursed * MM).astype(np.float32))
    for name, channel in _UNDER_PUCKER.items():
        undone = head.carried(skin[0], _posed(skin, "mouthPucker"), s.sealed(-_UNDONE * skin[1 + NAMES.index(channel)]))
        yield Combination(name, {"mouthPucker": _PUCKER_GAIN, channel: 1.0}, (undone * MM).astype(np.float32))
    sides = np.exp(-(((np.abs(places - 0.5) - _PINCH_AT) / _PINCH_WIDTH) ** 2))
    sides[[0, -1]] = 0
    pinch = head.lips.closing(np.outer(sides, [0, -_PINCH_MM, 0]), upper_share=0.6)
    pinch += s.pull(at=(0, -52, 96), radii=(9, 18, 26), by=(0, 2.6, 0)) * s.lower  # or the lip comes to a point
    gains = {"mouthPucker": _PUCKER_GAIN, "mouthFunnel": _FUNNEL_GAIN}
    yield Combination("oo", gains, (head.carried(skin[0], _posed(skin, *gains), pinch) * MM).astype(np.float32))


def _open_mouth(head: Head, rig: Array) -> Iterator[Combination]:
    """The lower lip stays full as the mouth opens. The tongue lags behind the jaw, so that its back takes the light."""
    skin, tongue = rig[:, : len(head.cage.vertices)], np.unique(head.topology.triangles_of("tongue"))
    opened, funnel = (
        head.carried(skin[0], _posed(skin, channel), fuller * _full_lip(head))
        for channel, fuller in _FULLER_LIP_MM.items()
    )
    opened[tongue, 1] += _TONGUE_LAG_MM * ramp(rig[0, tongue, 2].max() - rig[0, tongue, 2], *_TONGUE_BACK_MM)
    funnel[head.lower_jaw] += _JAW_IN_FUNNEL_MM
    for side in ("Left", "Right"):
        gains = {"jawOpen": 1.0, f"mouthLowerDown{side}": _LOWERED_GAIN}
        yield Combination(f"open mouth.{side[0]}", gains, (opened / 2 * MM).astype(np.float32))
    yield Combination("full funnel", {"mouthFunnel": 1.0}, (funnel * MM).astype(np.float32))


def _full_lip(head: Head) -> Array:
    """The offsets that make the lower lip 1 mm higher. The line where the lips meet stays."""
    s = head.tools
    lip = s.near(at=(0, -56, 97), radii=(32, 15, 30)) * ramp(head.lips.distance[:, None], *_LIP_HEIGHT_MM)
    return lip * s.lower * s.outer[:, None] * [0, -1, _LIP_SWELL]


def _posed(skin: Array, *channels: str) -> Array:
    return skin[0] + sum(skin[1 + NAMES.index(name)] for name in channels)


def _lids(head: Head, skin: Array) -> Iterator[_Change]:
    """Shut lids stay shut, edge on edge, whatever else moves them."""
    seam = head.lids.seam
    on_lids = ramp(seam.distance, *_ON_LIDS_MM)[:, None]
    tight = seam.closing(np.outer(np.sin(np.pi * seam.upper_places), [0, -_LID_OVERLAP_MM, 0]), 1.0)
    for name, other in _UNDER_BLINK.items():
        both = _posed(skin, "eyeBlinkLeft", other)
        kept = _KEPT_OF_SQUINT if "Squint" in other else _KEPT_OF_OTHERS
        eased = both - (1 - kept) * on_lids * skin[1 + NAMES.index(other)]
        yield f"blink, {name}", {"eyeBlinkLeft": 1.0, other: 1.0}, seam.shut(eased, UPPER_LID_SHARE) + tight - both


def _teeth(head: Head, rig: Array, others: list[Combination]) -> Iterator[_Change]:
    """Lips and cheeks slide over the teeth. A pair is posed on both sides, and its left half is kept."""
    for name, pair in _OVER_TEETH.items():
        twins = [mirrored(each) for each in pair if each not in ("mouthLeft", "mouthRight")]
        weights = dict.fromkeys((*pair, *twins), 1.0)
        face = _posed(rig, *weights) + sum(each.amount(weights) * each.offsets for each in others) / MM
        push = _pushed_out(head, rig[0], face)
        yield name, dict.fromkeys(pair, 1.0), push if pair[0] == twins[0] else push * head.tools.left(blend=10)


def _pushed_out(head: Head, rest: Array, face: Array) -> Array:
    """The offsets of the cage that put its outer skin back over all that is in the mouth."""
    cage, outer = head.cage, np.flatnonzero(head.tools.outer)
    inside = np.setdiff1d(head.topology.triangles_of("teeth", "gums", "mouth"), cage.skin_triangles)

    def cover(points: Array) -> tuple[Array, Array, Array]:
        """The skin's normals, the vertex of the skin over each inner one, and the flesh between the two."""
        normals = vertex_normals(points[: len(cage.vertices)], cage.skin_triangles)
        over = outer[cKDTree(points[outer]).query(points[inside])[1]]
        flesh = ((points[over] - points[inside]) * normals[over]).sum(axis=1)
        return normals, over, np.where(head.lips.distance[over] > _OFF_LIPS_MM, flesh, np.inf)

    least, moved = np.minimum(cover(rest)[2], _FLESH_MM), face.copy()
    for blur in _PUSH_BLURS_MM:
        normals, over, flesh = cover(moved)
        lack = np.zeros(len(normals))
        np.maximum.at(lack, over, least - flesh)
        moved[: len(normals)] += OVERSHOOT * cage.blurred(lack[:, None] * normals, blur) * cage.is_skin[:, None]
    return (moved - face)[: len(cage.vertices)]


def _expressions(head: Head) -> Iterator[_Change]:
    """Where muscles together do what neither does alone."""
    s = head.tools
    slant = s.pull(at=(11, 37, 95), radii=(13, 15, 24), by=(-1, 4, 0.5)) * s.left(blend=5) + s.pull(
        at=(46, 36, 80), radii=(17, 14, 26), by=(0, -3, 0)
    )
    yield "worried brow", {"browInnerUp": 1.7, "browDownLeft": 1.7}, slant * s.brows
    narrowed = {"eyeSquintLeft": 1.2, "browDownLeft": 1.5}
    hood = s.pull(at=(39, 29, 84), radii=(11, 5, 16), by=(0, -1.2, 0.5)) + s.lids(upper=-1.2, lower=0.2)
    yield "narrowed eye", narrowed, hood
    yield "narrowed eye, blink", narrowed | {"eyeBlinkLeft": 1.0}, -hood
    corner = s.pull(at=(27, -45, 86), radii=(14, 16, 22), by=(1.4, 1.8, -0.8))
    lip = s.pull(at=(0, -42, 97), radii=(18, 10, 22), by=(0, 1.4, -0.5)) * s.upper * s.off_nose * s.left(blend=10)
    yield "open smile", {"mouthSmileLeft": 1.8, "jawOpen": 4.0}, corner + lip
    yield "open smile, lips shut", {"mouthSmileLeft": 1.8, "mouthClose": 4.0}, -lip
    grin = {"mouthSmileLeft": 2.4, "mouthLowerDownLeft": 2.4}
    crescent = s.pull(at=(26, -47, 86), radii=(13, 17, 22), by=(1.0, 2.4, -0.5))
    lids = s.lids(upper=-0.3, lower=0.8)
    cheek = s.pull(at=(38, 0, 82), radii=(18, 13, 26), by=(0.3, 0.8, 1)) * s.off_lids
    yield "grin", grin, crescent + cheek + lids
    yield "grin, blink", grin | {"eyeBlinkLeft": 1.0}, -lids

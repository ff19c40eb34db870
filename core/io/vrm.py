"""What a VRM file, of version 0 or 1, says about its face."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .gltf import Document, key_names

BONES = {
    "head": "head", "neck": "neck", "jaw": "jaw", "leftEye": "left_eye", "rightEye": "right_eye",
    "leftUpperLeg": "left_leg", "rightUpperLeg": "right_leg",
}  # fmt: skip
"""The role of each humanoid bone that matters here. Every VRM has the legs, which tell the way that it faces."""
_NAME_BYTES = 56  # Blender cuts a name at 63


@dataclass(frozen=True)
class Rule:
    """How an expression plays. binary: it is all or nothing.

    blink, mouth and look: what it does to the expressions of that kind, which is `none`, `blend` or `block`.
    """

    binary: bool = False
    blink: str = "none"
    mouth: str = "none"
    look: str = "none"


@dataclass(frozen=True)
class Vrm:
    """bones: the name for each role. expressions: for each, the weight of each (mesh, key) that it binds.

    eye_degrees: the most that the eye bones may turn; 0 where keys make the gaze.
    rules: for each expression.
    """

    bones: dict[str, str]
    expressions: dict[str, dict[tuple[str, str], float]]
    eye_degrees: float
    rules: dict[str, Rule]


def read_vrm(document: Document) -> Vrm | None:
    """None for a plain glTF. The document's nodes, meshes and keys are given names that Blender will keep."""
    extensions = document.get("extensions") or {}
    new, old = extensions.get("VRMC_vrm"), extensions.get("VRM")
    if not (new or old):
        return None
    nodes, meshes = document.get("nodes", []), document.get("meshes", [])
    for items, kind in ((nodes, "Node"), (meshes, "Mesh")):
        for item, name in zip(items, _distinct((item.get("name") for item in items), kind), strict=True):
            item["name"] = name
    for mesh in meshes:
        count = max(len(primitive.get("targets", ())) for primitive in mesh["primitives"])
        names = _distinct((key_names(mesh) + [""] * count)[:count], "Key")
        mesh["extras"] = {**(mesh.get("extras") or {}), "targetNames": names}
    bones, binds, degrees, rules = _version_1(new, nodes) if new else _version_0(old or {})
    expressions: dict[str, dict[tuple[str, str], float]] = {}
    for name, mesh, key, weight in binds:
        if mesh in range(len(meshes)) and key in range(len(names := key_names(meshes[mesh]))) and weight > 0:
            expressions.setdefault(name, {})[meshes[mesh]["name"], names[key]] = float(weight)
    known = {role: nodes[bones[bone]]["name"] for bone, role in BONES.items() if bones.get(bone) in range(len(nodes))}
    return Vrm(known, expressions, float(degrees), rules)


_Parts = tuple[dict[str, int], list[tuple[str, int, int, float]], float, dict[str, Rule]]
"""Each humanoid bone's node; each bind's expression, mesh, key and weight; `Vrm.eye_degrees`; and its `rules`."""


def _version_0(vrm: Document) -> _Parts:
    bones = {each.get("bone"): each.get("node") for each in vrm.get("humanoid", {}).get("humanBones", ())}
    groups = [
        (expression_name(group.get("presetName", ""), group.get("name", "")), group)
        for group in vrm.get("blendShapeMaster", {}).get("blendShapeGroups", ())
    ]
    binds = [
        (name, bind.get("mesh"), bind.get("index"), bind.get("weight", 100) / 100)
        for name, group in groups
        for bind in group.get("binds", ())
    ]
    look = vrm.get("firstPerson", {})
    by_bones = look.get("lookAtTypeName", "Bone") == "Bone"
    degrees = by_bones * look.get("lookAtHorizontalOuter", {}).get("yRange", 90)
    return bones, binds, degrees, {name: _rule(group) for name, group in groups}


def _version_1(vrm: Document, nodes: list[Document]) -> _Parts:
    bones = {name: each.get("node") for name, each in vrm.get("humanoid", {}).get("humanBones", {}).items()}
    expressions = [pair for kind in ("custom", "preset") for pair in vrm.get("expressions", {}).get(kind, {}).items()]
    binds = [
        (name, nodes[bind["node"]].get("mesh"), bind.get("index"), bind.get("weight", 1))
        for name, expression in expressions
        for bind in expression.get("morphTargetBinds", ())
        if bind.get("node") in range(len(nodes))
    ]
    look = vrm.get("lookAt", {})
    by_bones = look.get("type", "bone") == "bone"
    degrees = by_bones * look.get("rangeMapHorizontalOuter", {}).get("outputScale", 90)
    return bones, binds, degrees, {name: _rule(expression) for name, expression in expressions}


def _rule(expression: Document) -> Rule:
    overrides = (str(expression.get(f"override{kind}", "none")) for kind in ("Blink", "Mouth", "LookAt"))
    return Rule(expression.get("isBinary") is True, *overrides)


def expression_name(preset: str, name: str) -> str:
    """What a group of VRM 0 stands for: its preset, or its own name where it has none."""
    return name if preset in ("", "unknown") else preset


def _distinct(names: Iterable[str | None], fallback: str) -> list[str]:
    kept = dict.fromkeys(["Basis"])
    for number, name in enumerate(names):
        kept[next(each for each in _variants(name or f"{fallback} {number}") if each not in kept)] = None
    return list(kept)[1:]


def _variants(name: str) -> Iterator[str]:
    short = name.encode(errors="replace")[-_NAME_BYTES:].decode(errors="ignore")
    yield short
    yield from (f"{short}.{number:03}" for number in range(1, 1 << 20))

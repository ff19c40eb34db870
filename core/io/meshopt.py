"""Decoding the buffer views of glTF's EXT_meshopt_compression and KHR_meshopt_compression, after their appendices.

Blender reads them only from 5.2 on. A stream that is cut short or malformed raises ValueError or IndexError.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..arrays import Array

_GROUP, _BLOCK_BYTES, _BLOCK_ELEMENTS, _FIFO = 16, 8192, 256, 16
_TAIL_BYTES = {0xA0: 32, 0xA1: 24}  # the least, by the header byte of versions 0 and 1
_WIDTHS_V0, _WIDTHS_V1 = (0, 2, 4, 8), ((0, 1, 2, 4), (1, 2, 4, 8))
_ALL_ZERO, _LITERAL = 2, 3  # control modes of version 1
_QUARTERS = [tuple(byte >> shift & 3 for shift in (0, 2, 4, 6)) for byte in range(256)]
_SHIFTS = {1: np.arange(8), 2: np.array([6, 4, 2, 0]), 4: np.array([4, 0])}
_UNPACKED = {
    bits: (np.arange(256)[:, None] >> shifts & (1 << bits) - 1).astype(np.uint8) for bits, shifts in _SHIFTS.items()
}
_SENTINELS = {bits: bytes((table == (1 << bits) - 1).sum(axis=1).tolist()) for bits, table in _UNPACKED.items()}


def decode_view(data: bytes, count: int, stride: int, mode: str, filter_name: str = "NONE") -> bytes:
    """The `count` elements of `stride` bytes that a compressed view holds."""
    if mode == "ATTRIBUTES" and stride % 4 == 0 and 0 < stride <= _BLOCK_ELEMENTS:
        rows = _attributes(data, count, stride)
        return (rows if filter_name == "NONE" else _FILTERS[filter_name](rows)).tobytes()
    if stride not in (2, 4) or (mode, data[0]) not in (("TRIANGLES", 0xE1), ("INDICES", 0xD1)):
        raise ValueError(f"no stream of the mode {mode}")
    indices = _triangles(data, count // 3) if mode == "TRIANGLES" else _sequence(data, count)
    return np.array(indices, np.int64).reshape(count).astype(f"<u{stride}").tobytes()


def _attributes(data: bytes, count: int, stride: int) -> Array:
    """(count, stride) bytes. Each channel of four holds differences of bytes or of words, or rotated XORs."""
    modes = data[-(stride // 4) :] if data[0] == 0xA1 else b""
    tail = stride + len(modes)
    deltas, end = _deltas(data, count, stride)
    if len(data) - end != max(tail, _TAIL_BYTES.get(data[0], len(data))):
        raise ValueError("an attribute stream has the wrong length")
    first, rows = np.frombuffer(data[-tail:], np.uint8, stride), np.empty((count, stride), np.uint8)
    for channel, mode in enumerate(modes or bytes(stride // 4)):
        columns, kind = slice(4 * channel, 4 * channel + 4), np.dtype(("u1", "<u2", "<u4")[mode & 15])
        steps, start = np.ascontiguousarray(deltas[:, columns]).view(kind), first[columns].view(kind)
        if kind.itemsize == 4:
            turn = mode >> 4
            values = np.bitwise_xor.accumulate(steps >> turn | steps << (32 - turn & 31)) ^ start
        else:
            values = np.cumsum(np.where(steps & 1, ~(steps >> 1), steps >> 1), axis=0, dtype=kind) + start
        rows[:, columns] = values.astype(kind).view(np.uint8)
    return rows


def _deltas(data: bytes, count: int, stride: int) -> tuple[Array, int]:
    """(count, stride) the encoded differences, and where the stream's blocks end.

    A group's length depends on its content, so one pass finds where each starts. They are then unpacked together.
    """
    size, padded, at = min(_BLOCK_BYTES // stride & -_GROUP, _BLOCK_ELEMENTS), -(-count // _GROUP), 1
    found: dict[int, list[int]] = {bits: [] for bits in (1, 2, 4, 8)}
    for start in range(0, count, size):
        elements, controls = min(size, count - start), [-1] * stride
        groups = -(-elements // _GROUP)
        if data[0] == 0xA1:
            controls = [each for byte in data[at : at + stride // 4] for each in _QUARTERS[byte]]
            at += stride // 4
        for column, control in enumerate(controls):
            place = column * padded + start // _GROUP
            if control == _LITERAL:
                found[8] += [each for group in range(groups) for each in (place + group, at + _GROUP * group)]
                at += elements
            elif control != _ALL_ZERO:
                widths = _WIDTHS_V0 if control < 0 else _WIDTHS_V1[control]
                header, at = data[at : at + -(-groups // 4)], at + -(-groups // 4)
                for group in range(groups) if widths[0] or any(header) else ():
                    if bits := widths[_QUARTERS[header[group >> 2]][group & 3]]:
                        found[bits] += place + group, at
                        at += 2 * bits + (sum(data[at : at + 2 * bits].translate(_SENTINELS[bits])) if bits < 8 else 0)
    stream, deltas = np.frombuffer(data, np.uint8), np.zeros((stride * padded, _GROUP), np.uint8)
    for bits, pairs in found.items():
        places, starts = np.array(pairs, np.int64).reshape(-1, 2).T
        values = stream[starts[:, None] + np.arange(2 * bits)]
        if bits < 8:
            values = _UNPACKED[bits][values].reshape(-1, _GROUP)
            escaped = values == (1 << bits) - 1
            values[escaped] = stream[(starts[:, None] + 2 * bits - 1 + escaped.cumsum(axis=1))[escaped]]
        deltas[places] = values
    return deltas.reshape(stride, -1)[:, :count].T, at


def _varint(stream: Iterator[int]) -> int:
    value = 0
    for shift, byte in zip(range(0, 35, 7), stream, strict=False):
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise ValueError("an index stream is cut short")


def _signed(zigzag: int) -> int:
    return ~(zigzag >> 1) if zigzag & 1 else zigzag >> 1


def _sequence(data: bytes, count: int) -> list[int]:
    stream, last, indices = iter(data[1:-4]), [0, 0], []
    for _ in range(count):
        value = _varint(stream)
        last[value & 1] += _signed(value >> 1)
        indices.append(last[value & 1])
    return indices


def _triangles(data: bytes, count: int) -> list[int]:
    """Each code names a recent edge and one more vertex, or three vertices: recent, new in order, or spelt out."""
    stream, table = iter(data[1 + count : -_FIFO]), data[-_FIFO:]
    edges, vertices = deque[tuple[int, int]](maxlen=_FIFO), deque[int](maxlen=_FIFO)
    indices, fresh, last = list[int](), 0, 0
    for code in data[1 : 1 + count]:
        high, low = code >> 4, code & 15
        if high < 15:
            a, b = edges[high]
            if low == 0:
                c, fresh = fresh, fresh + 1
            elif low < 13:
                c = vertices[low]
            else:
                c = last = last + (_signed(_varint(stream)) if low == 15 else 2 * low - 27)
            if not 0 < low < 13:
                vertices.appendleft(c)
        else:
            pair = table[low] if low < 14 else next(stream, 0)
            fresh *= low < 14 or pair != 0
            corners, added = [], []
            for source in (15 * (low == 15), pair >> 4, pair & 15):
                if source == 0:
                    corner, fresh = fresh, fresh + 1
                elif source == 15:
                    corner = last = last + _signed(_varint(stream))
                else:
                    corner = vertices[source - 1]
                corners.append(corner)
                added += [corner] * (source in (0, 15))
            vertices.extendleft(added)
            a, b, c = corners
            edges.appendleft((b, a))
        edges.extendleft(((c, b), (a, c)))
        indices += a, b, c
    return indices


def _octahedral(rows: Array) -> Array:
    values = rows.view(f"<i{rows.shape[1] // 4}")
    flat = values[:, :2] / np.maximum(values[:, 2:3], 1)
    z = 1 - np.abs(flat).sum(axis=1, keepdims=True)
    vectors = np.hstack([flat - np.copysign(np.minimum(z, 0), flat), z])
    values[:, :3] = np.rint(vectors / np.linalg.norm(vectors, axis=1, keepdims=True) * np.iinfo(values.dtype).max)
    return values


def _quaternion(rows: Array) -> Array:
    values = rows.view("<i2")
    three = values[:, :3] / (values[:, 3:] | 3) / np.sqrt(2)
    largest = np.sqrt(np.maximum(1 - (three**2).sum(axis=1, keepdims=True), 0))
    order = (values[:, 3:] & 3) + np.arange(4) & 3
    np.put_along_axis(values, order, np.rint(np.hstack([largest, three]) * 32767), axis=1)
    return values


def _exponential(rows: Array) -> Array:
    values = rows.view("<i4")
    return np.ldexp((values << 8 >> 8).astype("<f4"), values >> 24)


def _colour(rows: Array) -> Array:
    """From YCoCg. The highest bit that is set in alpha tells how many bits the channels have."""
    unsigned, signed = (rows.view(f"<{kind}{rows.shape[1] // 4}") for kind in "ui")
    (y, _, _, alpha), (_, co, cg, _) = unsigned.T.astype(int), signed.T.astype(int)
    most = (1 << np.frexp(np.maximum(alpha, 1))[1]) - 1
    colours = np.column_stack([y + co - cg, y + cg, y - co - cg, alpha << 1 & most | alpha & 1]) / most[:, None]
    return np.rint(colours.clip(0, 1) * np.iinfo(unsigned.dtype).max).astype(unsigned.dtype)


_FILTERS = {"OCTAHEDRAL": _octahedral, "QUATERNION": _quaternion, "EXPONENTIAL": _exponential, "COLOR": _colour}

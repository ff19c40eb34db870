"""Large matrix products and linear systems on scipy's BLAS and LAPACK, without the interpreter's lock.

Blender builds its numpy with no BLAS on Windows and Linux, and there `@` is up to 70 times as slow. scipy's wheel
brings its own. Its Python wrappers hold the interpreter's lock, so its routines for Cython are called instead.
"""

import ctypes
import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cython_blas, cython_lapack

from .arrays import Array

# Multiplications for one matrix, below which numpy's one call for a whole stack is quicker even with no BLAS.
_LEAST_FOR_PRODUCT, _LEAST_FOR_SYSTEM = 20_000, 200_000
_KINDS = {np.dtype(np.float32): ("s", ctypes.c_float), np.dtype(np.float64): ("d", ctypes.c_double)}
_NAME_OF = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_ADDRESS_OF = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def matmul(left: Array, right: Array) -> Array:
    """`left @ right`."""
    kind = np.result_type(left, right)
    if left.ndim == 1:
        return matmul(left[None], right)[..., 0, :] if right.ndim > 1 else left @ right
    if right.ndim == 1:
        return matmul(left, right[:, None])[..., 0]
    (rows, inner), columns = left.shape[-2:], right.shape[-1]
    if rows * inner * columns < _LEAST_FOR_PRODUCT or inner != right.shape[-2] or not _has_routines(kind):
        return left @ right
    if 1 in (rows, columns):  # one pass over the matrix, which `gemm` would first copy
        return _with_vector(left, right, kind)
    stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    left, left_turned, left_step = _for_fortran(left, kind)
    right, right_turned, right_step = _for_fortran(right, kind)
    result, (letter, number) = np.empty((*stack, rows, columns), kind), _KINDS[kind]
    gemm, one, zero = _routine(f"{letter}gemm"), ctypes.byref(number(1)), ctypes.byref(number(0))
    m, n, k, lda, ldb = _integers(columns, rows, inner, right_step, left_step)
    for a, b, c in zip(*(_addresses(each, stack) for each in (right, left, result)), strict=True):
        gemm(right_turned, left_turned, m, n, k, one, a, lda, b, ldb, zero, c, m)
    return result


def _with_vector(left: Array, right: Array, kind: np.dtype) -> Array:
    """The product of matrices of which one is a single row or column."""
    if left.size * right.size != left.shape[-2] * left.shape[-1] ** 2 * right.shape[-1]:  # a stack of them
        return np.einsum("...ij,...jk->...ik", left, right)
    shape = (*np.broadcast_shapes(left.shape[:-2], right.shape[:-2]), left.shape[-2], right.shape[-1])
    vector, matrix = (left, right) if left.shape[-2] == 1 else (right, left.swapaxes(-1, -2))
    vector, (letter, number) = np.ascontiguousarray(vector, kind), _KINDS[kind]
    matrix, turned, step = _for_fortran(matrix, kind)
    m, n, lda, unit = _integers(*matrix.shape[-2:][:: -1 if turned == b"N" else 1], step, 1)
    result, one, zero = np.zeros(shape, kind), ctypes.byref(number(1)), ctypes.byref(number(0))
    a, x, y = (each.ctypes.data for each in (matrix, vector, result))
    _routine(f"{letter}gemv")(turned, m, n, one, a, lda, x, unit, zero, y, unit)
    return result


def weighted_sum(weights: ArrayLike, items: Array) -> Array:
    """`np.tensordot(weights, items, 1)`: the sums of items (N, ...) under weights (..., N)."""
    weights = np.asarray(weights)
    flat = matmul(weights, items.reshape(len(items), math.prod(items.shape[1:])))
    return flat.reshape(weights.shape[:-1] + items.shape[1:])


def gram(rows: Array) -> Array:
    """(..., N, N) the products of all pairs of columns of `rows` (..., M, N), at half the cost of `matmul`."""
    *stack, count, size = rows.shape
    if count * size * size < _LEAST_FOR_PRODUCT or not _has_routines(rows.dtype):
        return rows.swapaxes(-1, -2) @ rows
    rows, turned, step = _for_fortran(rows, rows.dtype)
    half, (letter, number) = np.zeros((*stack, size, size), rows.dtype), _KINDS[rows.dtype]
    syrk, one, zero = _routine(f"{letter}syrk"), ctypes.byref(number(1)), ctypes.byref(number(0))
    n, k, lda = _integers(size, count, step)
    for a, c in zip(_addresses(rows, tuple(stack)), _addresses(half, tuple(stack)), strict=True):
        syrk(b"L", turned, n, k, one, a, lda, zero, c, n)
    whole = half + half.swapaxes(-1, -2)
    np.einsum("...nn->...n", whole)[:] /= 2
    return whole


def solve_systems(matrices: Array, right: Array) -> Array:
    """`np.linalg.solve` for matrices (B, N, N) and right sides (B, N, K), in double precision."""
    count, size, sides = right.shape
    if size * size * (size // 3 + sides) < _LEAST_FOR_SYSTEM or not _has_routines(np.dtype(float)):
        return np.linalg.solve(matrices, right)
    factors = np.array(np.broadcast_to(matrices, (count, size, size)).swapaxes(1, 2), float, order="C")
    solved, pivots = np.array(right.swapaxes(1, 2), float, order="C"), np.empty(size, np.intc)
    (n, nrhs), status = _integers(size, sides), ctypes.c_int()
    for a, b in zip(_addresses(factors, (count,)), _addresses(solved, (count,)), strict=True):
        _routine("dgesv")(n, nrhs, a, n, pivots.ctypes.data, b, n, ctypes.byref(status))
        if status.value:
            raise np.linalg.LinAlgError("Singular matrix")
    return solved.swapaxes(1, 2)


def _for_fortran(matrices: Array, kind: np.dtype) -> tuple[Array, bytes, int]:
    """Matrices that BLAS can read as their transposes, whether it must turn them for that, and their stride."""
    if matrices.dtype == kind and matrices.flags.aligned:
        for turned, own in ((b"N", matrices), (b"T", matrices.swapaxes(-1, -2))):
            if own.strides[-1] == kind.itemsize and own.shape[-1] <= own.strides[-2] // kind.itemsize < 1 << 31:
                return matrices, turned, own.strides[-2] // kind.itemsize
    return np.array(matrices, kind, order="C"), b"N", matrices.shape[-1]


def _addresses(matrices: Array, stack: tuple[int, ...]) -> list[int]:
    addresses, own = [matrices.ctypes.data], matrices.ndim - 2
    for axis, length in enumerate(stack, own - len(stack)):
        stride = matrices.strides[axis] if axis >= 0 and matrices.shape[axis] > 1 else 0
        addresses = [address + index * stride for address in addresses for index in range(length)]
    return addresses


def _integers(*values: int) -> list[object]:
    return [ctypes.byref(ctypes.c_int(value)) for value in values]


@cache
def _has_routines(kind: np.dtype) -> bool:
    """A scipy may be built for integers of 64 bits, which its signatures then say."""
    return kind in _KINDS and b", int *," in _NAME_OF(_capsule("sgemm"))


def _capsule(name: str) -> object:
    return (vars(cython_blas)["__pyx_capi__"] | vars(cython_lapack)["__pyx_capi__"])[name]


@cache
def _routine(name: str) -> Callable[..., None]:
    signature = _NAME_OF(capsule := _capsule(name))
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * signature.count(b"*"))(_ADDRESS_OF(capsule, signature))

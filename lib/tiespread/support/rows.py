"""A list of arrays that kernels can lengthen: `rows[i]` is row i, and cannot be written to.

All rows lie in one pool, which is quicker to copy and to read than Numba's own lists. They exist
only inside kernels. Outside, row i is `values[start[i]:start[i + 1]]`. A row that has been taken
out is good only until the next `append`.
"""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.experimental import structref
from numba.extending import intrinsic, overload

from .aliases import Ints
from .compiled import inlined, kernel

Rows = Any

# The columns of `bounds`. A row lies from its BEGIN to its END, and may grow to its LIMIT.
_BEGIN, _END, _LIMIT = range(3)


@structref.register
class RowsType(types.StructRef):  # type: ignore[misc]
    """What Numba knows of rows."""


ROWS = RowsType(
    [
        ("bounds", types.int64[:, ::1]),
        ("pool", types.int64[::1]),
        ("used", types.int64),  # How much of the pool has been given to rows.
        ("entries", types.int64),  # Of all rows together.
    ]
)


@intrinsic  # type: ignore[untyped-decorator]
def borrowed(_typing: Any, array: Any) -> Any:
    """In a kernel, return a read-only view that spares the time of counting references to it.

    The caller must keep the array itself for as long as the view is in use.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        no_owner = context.get_constant_null(types.MemInfoPointer(array.dtype))
        return context.data_model_manager[array].set(builder, arguments[0], no_owner, "meminfo")

    return array.copy(readonly=True)(array), generate


@overload(operator.getitem, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _row(rows: Any, i: Any) -> Any:
    if not (isinstance(rows, RowsType) and isinstance(i, types.Integer)):
        return None

    def row(rows: Any, i: Any) -> Any:
        if not 0 <= i < len(rows.bounds):
            raise IndexError("there is no such person")
        return borrowed(rows.pool[rows.bounds[i, _BEGIN] : rows.bounds[i, _END]])

    return row


@kernel
def new_rows(start: Ints, values: Ints) -> Rows:
    rows = structref.new(ROWS)
    bounds = np.empty((start.size - 1, 3), np.int64)
    for i in range(len(bounds)):
        bounds[i, _BEGIN] = start[i]
        bounds[i, _END] = bounds[i, _LIMIT] = start[i + 1]
    rows.bounds = bounds
    rows.pool = _with_room(values, 2 * values.size)
    rows.used = rows.entries = values.size
    return rows


@kernel
def flattened(rows: Rows) -> tuple[Ints, Ints]:
    """Return the `start` and the `values` that would make these rows."""
    n = len(rows.bounds)
    start = np.zeros(n + 1, np.int64)
    for i in range(n):
        start[i + 1] = start[i] + rows[i].size
    values = np.empty(start[n], np.int64)
    for i in range(n):
        _copy(rows[i], values[start[i] :])
    return start, values


@kernel
def append(rows: Rows, i: int, value: int) -> None:
    bounds = rows.bounds[i]
    if bounds[_END] == bounds[_LIMIT]:  # The row is full, so move it to the pool's end.
        size = bounds[_END] - bounds[_BEGIN]
        begin = rows.used
        rows.used += 2 * size + 4
        if rows.used > rows.pool.size:
            rows.pool = _with_room(rows.pool[:begin], 2 * rows.used)
        _copy(rows[i], rows.pool[begin:])
        bounds[_BEGIN] = begin
        bounds[_END] = begin + size
        bounds[_LIMIT] = rows.used
    rows.pool[bounds[_END]] = value
    bounds[_END] += 1
    rows.entries += 1


@kernel
def add_one(rows: Rows, i: int, place: int) -> None:
    rows.pool[rows.bounds[i, _BEGIN] + place] += 1


@inlined
def place_of(value: int, row: Ints) -> int:
    """Return where a value first stands in a row, or -1."""
    for place in range(row.size):
        if row[place] == value:
            return place
    return -1


@inlined
def holds(row: Ints, value: int) -> bool:
    """Return `value in row`, which Numba's own code takes several times as long to find."""
    found = False
    for place in range(row.size):
        found |= row[place] == value
    return found


@kernel
def _with_room(values: Ints, size: int) -> Ints:
    pool = np.empty(size, np.int64)
    _copy(values, pool)
    return pool


@inlined
def _copy(values: Ints, into: Ints) -> None:
    """Assigning to a slice would do the same, but take seconds to compile."""
    for place in range(values.size):
        into[place] = values[place]

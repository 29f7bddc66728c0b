"""Each node's partners, in one long array with a row for each node."""

from typing import NamedTuple

import numpy as np

from ..paper.network import Network
from ..support.aliases import Int32s, Ints
from ..support.compiled import bare_kernel, prefetch
from ..support.frozen import once_an_object


class Rows(NamedTuple):
    """Node i's partners, oldest first, are partners[start[i]:start[i] + degree[i]]."""

    start: Ints
    degree: Int32s
    partners: Int32s


@once_an_object
def rows_of(network: Network) -> Rows:
    """Return a network's rows, with no room to spare."""
    rows = _empty_rows(network.degrees, np.zeros(network.n, np.int32))
    append_edges(rows, network.edges, np.empty_like(rows.degree))
    return rows


def with_room(rows: Rows, room: Ints) -> Rows:
    """Return a copy in which node i can have room[i] partners."""
    roomier = _empty_rows(room, rows.degree.copy())
    _copy_partners(rows, roomier)
    return roomier


def _empty_rows(room: Ints, degree: Int32s) -> Rows:
    start = np.zeros(room.size + 1, np.int64)
    np.cumsum(room, out=start[1:])
    return Rows(start, degree, np.empty(start[-1], np.int32))


@bare_kernel
def _copy_partners(old: Rows, new: Rows) -> None:
    for i in range(old.degree.size):
        old_row = old.partners[old.start[i] :]
        new_row = new.partners[new.start[i] :]
        for slot in range(old.degree[i]):
            new_row[slot] = old_row[slot]


@bare_kernel
def append_edges(rows: Rows, edges: Ints, cursor: Int32s) -> None:
    """Add each edge to the rows of both its ends. `cursor` is work space, a number a node."""
    for i in range(cursor.size):
        cursor[i] = rows.start[i] + rows.degree[i]
    for edge in range(len(edges)):
        ahead = min(edge + 12, len(edges) - 1)
        for side in range(2):
            prefetch(rows.partners, cursor[edges[ahead, side]])
            i = edges[edge, side]
            rows.partners[cursor[i]] = edges[edge, 1 - side]
            cursor[i] += 1
    for i in range(cursor.size):
        rows.degree[i] = cursor[i] - rows.start[i]

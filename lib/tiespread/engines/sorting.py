"""A quick sort of evenly spread keys. On some processors NumPy's takes ten times as long."""

import numpy as np

from ..support.aliases import Int32s, Ints
from ..support.compiled import at, bare_kernel


def sorted_keys(keys: Ints, top: int, shift: int) -> Ints:
    """Sort keys value << shift | index. Values spread evenly below `top`, and indices rise."""
    # Without its lowest bits, a value is a bucket that holds about one key.
    dropped = (top // (keys.size + 1)).bit_length()
    cursor = np.zeros((top >> dropped) + 2, np.int32)
    ordered = np.empty_like(keys)
    _bucket_sort(keys, shift + dropped, cursor, ordered)
    return ordered


@bare_kernel
def _bucket_sort(keys: Ints, shift: int, cursor: Int32s, ordered: Ints) -> None:
    """Deal keys into buckets by their bits from `shift` up, and then sort within each bucket."""
    for key in keys:
        cursor[at((key >> shift) + 1)] += 1
    for bucket in range(1, cursor.size):
        cursor[bucket] += cursor[bucket - 1]  # Now it is where the bucket begins.
    for key in keys:
        bucket = key >> shift
        ordered[at(cursor[at(bucket)])] = key
        cursor[at(bucket)] += 1
    for index in range(1, ordered.size):
        key = ordered[index]
        place = index
        while place and ordered[at(place - 1)] > key:
            ordered[at(place)] = ordered[at(place - 1)]
            place -= 1
        ordered[at(place)] = key

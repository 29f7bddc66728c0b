"""A table of bits that tells quickly whether two nodes are strangers.

Pairs are numbered 0, 1, 2 and so on. If the table is large enough, each has a bit of its own, set
once the two are linked. Otherwise the numbers *wrap* around, and a link sets three bits of its word
(a Bloom filter). A clear bit then still proves two nodes strangers, but set bits prove nothing.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.compiled import bare_kernel, inlined
from .draws import GOLDEN
from .rows import Rows

Pairs = NDArray[np.uint64]

_BITS_A_LINK = 12
# Numba would turn a mix of signed and unsigned numbers into floats.
_ONE, _TWO, _WORD = np.uint64(1), np.uint64(2), np.uint64(64)
_SIX, _ALL_BUT_SIX = np.uint64(6), np.uint64(58)  # Six bits choose a place in a word.


def pairs_for(links: int, pairs: Pairs, rows: Rows) -> Pairs:
    """Return the table if it suits so many links, or else a larger one of these rows."""
    n = rows.degree.size
    words = min(_BITS_A_LINK * links, n * (n - 1) // 2) // 64 + 1
    if pairs.size >= words:
        return pairs
    power_of_two = 2 ** min(2 * words, n * n // 128).bit_length()
    larger = np.zeros(power_of_two, np.uint64)
    _mark_pairs(rows, larger)
    return larger


@inlined
def wraps(pairs: Pairs, n: int) -> bool:
    return n * (n - 1) > 2 * 64 * pairs.size


@inlined
def bits_of(pairs: Pairs, n: int, i: int, j: int) -> tuple[Any, Any]:
    """Return a pair's word, and its bits in that word."""
    low, high = np.uint64(min(i, j)), np.uint64(max(i, j))
    number = high * (high - _ONE) // _TWO + low
    word = (number // _WORD) & np.uint64(pairs.size - 1)  # The remainder, for a power of two.
    bits = _ONE << (number % _WORD)
    if wraps(pairs, n):
        scrambled = number * GOLDEN
        bits |= _ONE << (scrambled >> _ALL_BUT_SIX)
        bits |= _ONE << (scrambled << _SIX >> _ALL_BUT_SIX)
    return word, bits


@bare_kernel
def _mark_pairs(rows: Rows, pairs: Pairs) -> None:
    n = rows.degree.size
    for i in range(n):
        for j in rows.partners[rows.start[i] : rows.start[i] + rows.degree[i]]:
            # Only the higher end marks a link, so that the words are visited in order. A branch
            # would be mispredicted, so the lower end adds no bits to a word nearby.
            word, bits = bits_of(pairs, n, i, min(i, j))
            pairs[word] |= bits * np.uint64(j < i)

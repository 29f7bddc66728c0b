"""The sort that orders activations in time."""

import numpy as np
import pytest

from tiespread.engines.sorting import sorted_keys


@pytest.mark.parametrize("count", [0, 1, 2, 5000])
@pytest.mark.parametrize("top", [1, 7, 5000, 2**49 + 1])
def test_keys_are_sorted_as_numpy_sorts_them(count, top):
    values = np.random.default_rng(count).integers(top, size=count)
    values[:1] = top - 1
    keys = values << 13 | np.arange(count)
    assert np.array_equal(sorted_keys(keys, top, 13), np.sort(keys))

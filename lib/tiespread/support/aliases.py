"""Short names for the types that every part uses."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
Bools = NDArray[np.bool_]
Records = NDArray[Any]  # An array with named fields.
Seed = int | np.random.SeedSequence | np.random.Generator | None
Array = TypeVar("Array", bound=np.ndarray[Any, Any])

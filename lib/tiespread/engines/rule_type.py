"""The one compiled type of all rules.

Numba compiles a kernel anew for each function that it is given, and never caches that. So the
literal loop's kernels get only a rule's address, and are compiled once for all rules.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..paper.literal import Rule, State
from ..support.rows import ROWS

_FIXED_FLOATS = types.Array(types.float64, 1, "C", readonly=True)
FIELD_TYPES = State(
    n=types.int64,
    activities=_FIXED_FLOATS,
    partners=ROWS,
    met=ROWS,
    ill=types.Array(types.boolean, 1, "C", readonly=True),
    beta=_FIXED_FLOATS,
    c=_FIXED_FLOATS,
    static=types.boolean,
    m=types.int64,
    picked=types.List(types.int64),
)
_STATE = types.NamedTuple(FIELD_TYPES, State)
RULE_ARGUMENTS = (_STATE, types.int64, numba.typeof(np.random.default_rng(0)))
_RULE = types.FunctionType(types.int64(*RULE_ARGUMENTS))


def address_of(rule: Any) -> int:
    """Return where a rule's machine code is in this process, and compile it if need be."""
    rule.compile(RULE_ARGUMENTS)
    compiled = rule.overloads[RULE_ARGUMENTS]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _function_at(_typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        code = builder.inttoptr(arguments[0], cgutils.voidptr_t)
        empty = context.get_constant_null(_RULE)
        return context.data_model_manager[_RULE].set(builder, empty, code, "jit_addr")

    return _RULE(types.int64), generate


rule_at: Callable[[int], Rule] = intrinsic(_function_at)

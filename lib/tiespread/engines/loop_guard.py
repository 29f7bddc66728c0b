"""Compile a user's function so that a loop in it ends at Ctrl-C, or else after too many turns.

"Draw until the partner is healthy" never ends once all are ill, and no thread can be killed.
"""

import ctypes
from concurrent.futures import CancelledError
from typing import Any

import numba
from numba.core import analysis, compiler, compiler_machinery, ir, untyped_passes

from ..support.limits import MAX_TURNS
from ..support.threads import stop_flag

_TURNS_A_LOOK = 2**16  # A look at the flag needs the interpreter, so it must be rare.
_ENDLESS = f"it went round a loop over {MAX_TURNS:,} times for one choice"

_is_stopped = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: int(stop_flag()[0]))


@numba.njit  # type: ignore[untyped-decorator]
def _next_turn(turns: int) -> int:
    if turns > MAX_TURNS:
        raise ValueError(_ENDLESS)
    if (turns + 1) % _TURNS_A_LOOK == 0 and _is_stopped():
        raise CancelledError
    return turns + 1


class _CountTurns(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Begin a function with `turns = 0`, and each of its loops with `turns = _next_turn(turns)`."""

    _name = "tiespread_count_turns"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        flow = analysis.compute_cfg_from_blocks(blocks)
        entry = blocks[flow.entry_point()]
        place = entry.loc
        turns = entry.scope.redefine("$turns", place)
        counter = entry.scope.redefine("$next_turn", place)
        for label in flow.loops():
            call = ir.Expr.call(counter, [turns], (), place)
            blocks[label].insert_before_terminator(ir.Assign(call, turns, place))
        entry.prepend(ir.Assign(ir.Const(0, place), turns, place))
        entry.prepend(ir.Assign(ir.Global("_next_turn", _next_turn, place), counter, place))
        return True


compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)(_CountTurns)


class GuardingCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """Numba's usual passes, and ours once inner functions have been copied into place."""

    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_CountTurns, untyped_passes.InlineClosureLikes)
        passes.finalize()
        return [passes]

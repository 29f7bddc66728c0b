"""How kernels are compiled and cached, and the quick primitives that Numba lacks."""

import gc
import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching, cgutils, codegen, compiler, event
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from .progress import announce

_Function = TypeVar("_Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise RuntimeError(
        "tiespread's kernels run only when compiled, so NUMBA_DISABLE_JIT must not be set. To "
        "debug them, set NUMBA_BOUNDSCHECK=1"
    )

# Kernels take in code and constants from other files, which Numba's own cache does not watch.
PARTS_WITH_KERNELS = ("support", "paper", "engines")


@cache
def _fingerprint() -> str:
    """Return a text that changes with anything that can change a kernel's machine code."""
    package = Path(__file__).parents[1]
    paths = sorted(path for part in PARTS_WITH_KERNELS for path in package.glob(f"{part}/*.py"))
    sources = b"".join(path.read_bytes() for path in paths)
    return hashlib.sha256(sources + bytes(bool(numba.config.BOUNDSCHECK))).hexdigest()[:12]


class _CacheFiles(caching.CompileResultCacheImpl):  # type: ignore[misc]
    def get_filename_base(self, name: str, flags: str) -> str:
        return f"{super().get_filename_base(name, flags)}.{_fingerprint()}"


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that is damaged, or cannot be written, costs only a compilation."""

    _impl_class = _CacheFiles

    def load_overload(self, *key: Any) -> Any:
        with suppress(OSError):
            try:
                return super().load_overload(*key)
            except (EOFError, pickle.UnpicklingError):
                self.flush()
        return None

    def save_overload(self, *entry: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(*entry)


class _FirstUse(event.Listener):  # type: ignore[misc]
    """Hears of each compilation that the cache cannot spare. Numba runs them one at a time."""

    def __init__(self) -> None:
        self._announced = False
        self._was_collecting: list[bool] = []

    def on_start(self, compilation: Any) -> None:
        if not self._is_ours(compilation):
            return
        if not self._announced:
            self._announced = True
            announce("tiespread is compiling its kernels, which takes some seconds on first use.")
        # Searching the compiler's millions of objects for garbage would add a tenth to the time.
        self._was_collecting.append(gc.isenabled())
        gc.disable()

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation) and self._was_collecting.pop():
            gc.enable()

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("tiespread.")


event.register("numba:compile", _FirstUse())


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function that runs without the interpreter's lock."""
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # If no folder is writable, each process compiles for itself.
        compiled._cache = _Cache(function)
    return cast(_Function, compiled)


def bare_kernel(function: _Function) -> _Function:
    """Compile a kernel that allocates nothing, and so need not count references to arrays."""
    return kernel(function, _nrt=False)


class _HelperCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba would optimise a helper, and make machine code of it, once more for each caller."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "external" and not function.is_declaration:
                function.linkage = "available_externally"  # LLVM's word for "only to inline".


class _HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _HelperCode(self.state.targetctx.codegen(), "helper")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


def inlined(function: _Function) -> _Function:
    """Compile a helper of bare kernels into each of its callers. Python must not call it."""
    helper: Any = kernel(
        function,
        _nrt=False,
        forceinline=True,
        no_cpython_wrapper=True,
        pipeline_class=_HelperCompiler,
    )
    # Numba would compile it anew for each width of integer, and for each constant.
    for_types = helper.get_call_template
    helper.get_call_template = lambda kinds, named: for_types([*map(_widened, kinds)], named)
    return cast(_Function, helper)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind != numba.uint64 else kind


# An unsigned index spares Numba's test for counting from the end.
at: Any = np.uint64


# Numba's own min and max allow for NaN, which costs a branch.
@inlined
def smaller(x: float, y: float) -> Any:
    return x if x < y else y


@inlined
def larger(x: float, y: float) -> Any:
    return x if x > y else y


_WORD, _LONG = ir.IntType(32), ir.IntType(64)


def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _WORD, _WORD, _WORD])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        to_read, into_all_caches, as_data = _WORD(0), _WORD(3), _WORD(1)
        builder.call(hint, [address, to_read, into_all_caches, as_data])

    return numba.void(array, numba.int64), generate


# prefetch(array, index) starts loading an entry that a kernel will read soon.
prefetch: Callable[[Any, Any], None] = intrinsic(_prefetch)


def _likely(_typing: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(cgutils.bool_t, [cgutils.bool_t] * 2)
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(hint, [*arguments, cgutils.true_bit])

    return numba.boolean(numba.boolean), generate


# likely(condition) is the condition. It tells the compiler which branch should keep the registers.
likely: Callable[[Any], bool] = intrinsic(_likely)


def _bits_up_to(
    _typing: Any, width: Any, array: Any, start: Any, count: Any, offset: Any, limit: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _, entries, start, count, offset, limit = arguments
        # Load `width` entries as one vector, and compare them all.
        vector = ir.VectorType(limit.type, width.literal_value)
        data = context.make_array(array)(context, builder, entries).data
        address = builder.bitcast(builder.gep(data, [start]), vector.as_pointer())
        values = builder.load(address, align=4)
        offsets, limits = (_repeated(builder, vector, value) for value in (offset, limit))
        if array.dtype == numba.float64:
            passed = builder.fcmp_ordered("<=", builder.fadd(values, offsets), limits)
        else:
            passed = builder.icmp_signed("<=", builder.add(values, offsets), limits)
        # Pack the answers into a word, and clear its bits from `count` on.
        bits = builder.zext(builder.bitcast(passed, ir.IntType(vector.count)), _LONG)
        counted = builder.and_(bits, builder.not_(builder.shl(_LONG(-1), count)))
        return builder.select(builder.icmp_signed("<", count, _LONG(64)), counted, bits)

    return numba.int64(width, array, numba.int64, numba.int64, array.dtype, array.dtype), generate


def _repeated(builder: Any, vector: Any, value: Any) -> Any:
    """Return a vector with this value in every place."""
    first = builder.insert_element(vector(None), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_WORD, vector.count)(None))


# Bit k of bits_up_to(width, array, start, count, offset, limit) says that k < count, and that
# array[start + k] + offset <= limit. It reads `width` entries at once, and needs no branch.
bits_up_to: Callable[..., Any] = intrinsic(prefer_literal=True)(_bits_up_to)
BLOCK = 16  # A search reads this many entries at once, also past the last.


@inlined
def first_after(times: Any, low: int, high: int, offset: float, moment: float) -> Any:
    """Return the first of the sorted entries low to high whose time plus offset is past a moment.

    Every comparison adds the offset in the same way, so that equal times stay equal.
    """
    count = high - low
    while count > BLOCK:
        half = count >> 1
        # The compiler would turn a comparison into an unpredictable branch. So the sign bit is
        # spread over a word: all ones if the middle entry is past the moment, and else all zeros.
        margin = np.float64(moment - (times[at(low + half)] + offset))
        is_past: Any = margin.view(np.int64) >> 63
        low += (count - half) & ~is_past
        count = half
    not_past = bits_up_to(BLOCK, times, low, count, offset, moment)
    return low + trailing_zeros(~not_past)  # The number of ones at its low end.

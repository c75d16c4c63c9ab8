"""Everything that the package asks of Numba: shared formulas, and compiled entry points."""

import functools
import logging
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import count, islice, repeat
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, overload, register_jitable

from scm.compiler import code_cache, numba_internals
from scm.compiler.types import INTEGER, NUMBER, VECTOR, tuple_type

Function = TypeVar("Function", bound=Callable[..., Any])
Numeric = Any  # a float, a NumPy array or an xarray object

COMPILING = not numba.config.DISABLE_JIT  # otherwise everything runs as plain Python

log = logging.getLogger("scm")
_compiling = threading.RLock()

# Full fastmath would delete the checks for NaN; fused multiply-add is safe.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
# Kernels never allocate. Inlined, and without reference counting and Python wrappers, they run
# markedly faster.
_ENTRY = _OPTIONS | numba_internals.known_options(_nrt=False, no_cfunc_wrapper=True)
_UNWRAPPED = numba_internals.known_options(no_cpython_wrapper=True)
_INTERNAL = _ENTRY | _UNWRAPPED | numba_internals.known_options(forceinline=True)


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. Python callers get the plain function.

    It may read and write arrays, but not create them.
    """
    return cast(Function, register_jitable(**_INTERNAL)(function))


def inlined(function: Function) -> Function:
    """A kernel with few callers, all compiled: it is pasted into them, and never compiled alone."""
    return cast(Function, numba.njit(inline="always")(function))


def allocating(function: Callable[..., Any], **options: Any) -> Any:
    """Like a kernel, but it may create arrays, and only compiled code can call it."""
    unwrapped = _UNWRAPPED | numba_internals.known_options(no_cfunc_wrapper=True)
    return numba.njit(**unwrapped, **options)(function)


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise."""
    options = {**_INTERNAL, "fastmath": {"contract", "reassoc"}}
    return cast(Function, register_jitable(**options)(function))


def formula(function: Function) -> Function:
    """Share one branch-free expression between kernels and NumPy or xarray callers.

    Python callers may pass scalars, lists, arrays or DataArrays, and get NaN or inf, without a
    warning, outside the formula's range. Nothing is compiled for them.
    """

    quiet = np.errstate(all="ignore")(function)

    @functools.wraps(function)
    def for_arrays(*arguments: Any, **named: Any) -> Any:
        result = quiet(
            *map(_as_numeric, arguments), **{k: _as_numeric(v) for k, v in named.items()}
        )
        for part in result if isinstance(result, tuple) else (result,):
            if hasattr(part, "dims"):  # the argument's name and units are not the result's
                part.attrs = {}
                with suppress(AttributeError):
                    part.name = None
        return result

    overload(for_arrays, jit_options=_INTERNAL, strict=False)(lambda *_, **__: function)
    return cast(Function, for_arrays)


def _as_numeric(value: Any) -> Any:
    if type(value) is float:
        return np.float64(value)
    if hasattr(value, "dims"):
        return value.copy(deep=False)
    return np.asarray(value, float)[()] if isinstance(value, int | float | list | tuple) else value


def unpack(numbers: Iterable[Any], sizes: Sequence[int | None], make: Any = tuple) -> list[Any]:
    """Take numbers apart: one alone for each size that is None, and a tuple for each other."""
    rest = iter(numbers)
    return [next(rest) if size is None else make(list(islice(rest, size))) for size in sizes]


def unpacker(sizes: Sequence[int | None]) -> Any:
    """`unpack` for kernels: a function of a vector, which returns a tuple."""
    if not COMPILING:
        return lambda vector: tuple(unpack(vector, sizes))
    result = tuple_type(unpack(repeat(NUMBER), sizes, tuple_type))

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        def make(numbers: list[Any]) -> Any:
            return context.make_tuple(builder, tuple_type([NUMBER] * len(numbers)), numbers)

        data = context.make_array(VECTOR)(context, builder, values[0]).data
        places = (builder.gep(data, [context.get_constant(INTEGER, n)]) for n in count())
        return context.make_tuple(builder, result, unpack(map(builder.load, places), sizes, make))

    return intrinsic(lambda typing, vector: (result(VECTOR), generate))


def _view(array: Any, item: Any, *others: Any) -> Any:
    """The signature and the code of a vector of such items in a C array's memory."""
    kind = numba.types.Array(item, 1, "C")

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        old = context.make_array(array)(context, builder, values[0])
        new = context.make_array(kind)(context, builder)
        new.data = builder.bitcast(old.data, new.data.type)
        new.itemsize = size = old.itemsize.type(context.get_abi_sizeof(context.get_data_type(item)))
        new.nitems = old.nitems
        if item != array.dtype:
            new.nitems = builder.udiv(builder.mul(old.nitems, old.itemsize), size)
        new.shape = builder.insert_value(new.shape, new.nitems, 0)
        new.strides = builder.insert_value(new.strides, size, 0)
        return new._getvalue()

    return (kind(array, *others), generate) if array.layout == "C" else None


# For kernels, `viewed(numbers, dtype)` is a vector as records, and `flat(matrix)` is all its rows
# as one vector. Numba's own methods take far longer to compile.
viewed: Any = np.ndarray.view
flat: Any = np.ravel
if COMPILING:
    viewed = intrinsic(lambda typing, numbers, dtype: _view(numbers, dtype.dtype, dtype))
    flat = intrinsic(lambda typing, matrix: _view(matrix, matrix.dtype))


def specialise(template: Function, name: str, **bindings: Any) -> Function:
    """A copy of `template` that sees `bindings` as its globals, under a name of its own.

    A Python closure would do the same, but Numba cannot cache one. The name keys the cache and
    the machine code's symbol, so it must differ wherever the bindings do.
    """
    source = cast(FunctionType, template)
    namespace = source.__globals__ | bindings
    copy = FunctionType(source.__code__, namespace, name, source.__defaults__, source.__closure__)
    copy.__qualname__, copy.__annotations__ = name, source.__annotations__
    return cast(Function, copy)


class Entry:
    """A function for one signature. It is compiled, or loaded from the disk, when first needed.

    Call it from Python, or pass its `address` to a kernel.
    """

    def __init__(
        self, function: Callable[..., Any], signature: Any, options: Any, label: str, cache: bool
    ) -> None:
        self.label, self.ready = label, not COMPILING
        self._signature = signature
        self._address: int | None = None
        self._function = numba.njit(nogil=True, **options)(function)
        self._file = None
        if cache and numba_internals.KEEPS_CODE and not self.ready:
            self._file = code_cache.file_for(function, f"{signature} {options}")

    def __call__(self, *arguments: Any) -> Any:
        if not self.ready:
            compile_all([self])
        return self._function(*arguments)

    def load(self) -> bool:
        """Take it from the disk if it is there, and return whether it is ready."""
        with _compiling, suppress(Exception):  # any fault costs a compilation, never the run
            if not self.ready and self._file and (code := code_cache.read(self._file)):
                numba_internals.restore(self._function, code)
                self._function.disable_compile()
                self.ready = True
        return self.ready

    def compile(self) -> None:
        with _compiling:
            if self.ready:
                return
            self._function.compile(self._signature)
            self._function.disable_compile()
            self.ready = True
            with suppress(Exception):
                if self._file and (code := numba_internals.machine_code(self._function)):
                    code_cache.write(self._file, code)


def compile_entry(
    function: Callable[..., Any],
    signature: Any,
    cache: bool = True,
    from_python: bool = True,
    label: str = "",
) -> Entry:
    """`function` as an Entry. `label` is what the user is told that it is.

    It can be called `from_python` only if that is asked for: unpacking many arrays takes long to
    compile.
    """
    options = _ENTRY if from_python or not numba_internals.DIRECT_CALLS else _ENTRY | _UNWRAPPED
    return Entry(function, signature, options, label or describe(function), cache)


def describe(function: Callable[..., Any]) -> str:
    """Such as "the forcing (rotation)"."""
    part = function.__module__.removeprefix("scm.").partition(".")[0]
    return f"the {part} ({function.__name__.strip('_').replace('_', ' ')})"


def compile_all(entries: Iterable[Entry]) -> None:
    """Load those that the cache has, and compile the rest, with a line of progress for each."""
    if not (waiting := [entry for entry in dict.fromkeys(entries) if not entry.ready]):
        return
    with _compiling:
        missing = [entry for entry in waiting if not entry.load()]
        for number, entry in enumerate(missing, 1):
            if not entry.load():  # another process may have compiled it meanwhile
                place = f" {number} of {len(missing)}:" if len(missing) > 1 else ""
                log.info("Compiling%s %s.%s", place, entry.label, outlook() * (number == 1))
                entry.compile()


def outlook() -> str:
    """A sentence on whether the next run will compile again."""
    if not numba_internals.KEEPS_CODE:
        return f" Numba {numba.__version__} does not let the result be kept."
    if code_cache.folder() is None:
        return " To keep the result, set SCM_CACHE_DIR to a writable folder."
    return " Later runs reuse the result."


def address(entry: Entry) -> Any:
    """Where an entry's machine code is, for a `caller` of the same signature.

    Numba's own function arguments would do, but cost 0.1 ms each to pass: a fifth of a run.
    """
    if not COMPILING:
        return entry._function
    if entry._address is None:
        compile_all([entry])
        entry._address = numba_internals.entry_address(entry._function)
    return entry._address


def caller(signature: Any) -> Callable[[Any, tuple[Any, ...]], None]:
    """`call(address, arguments)` for kernels, with a void `signature`. Exceptions pass through."""
    if not COMPILING:
        return lambda function, arguments: function(*arguments)
    return cast(Any, numba_internals.call_by_address(signature))

"""Every use of a name that Numba does not promise to keep, each with a fallback.

| Private names | Gain | Without them |
|---|---|---|
| compiler options | speed | they are left out |
| the calling convention | one compilation a closure | calls go through a `cfunc` |
| compiled code as bytes | a quick start | each process compiles |
| the list of extensions | a plugin's quick start | each process compiles it |

All are only read or called. Nothing here changes a setting of Numba's.
"""

import inspect
import os
import pickle
import pkgutil
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding, ir
from numba.extending import intrinsic, register_jitable


def _find(name: str) -> Any:
    """What `module:attribute` names within numba.core, or None."""
    try:
        return pkgutil.resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return None


def known_options(**options: Any) -> dict[str, Any]:
    """Those of the private compiler options that this Numba takes."""
    return {name: value for name, value in options.items() if _find(f"cpu:CPUTargetOptions.{name}")}


DIRECT_CALLS = all(
    _find(name)
    for name in (
        "cpu:CPUContext.call_conv",
        "callconv:CPUCallConv.get_function_type",
        "callconv:CPUCallConv.call_function",
        "callconv:CPUCallConv.return_status_propagate",
        "callconv:Status.is_error",
        "cgutils:if_unlikely",
        "compiler:CompileResult.library",
        "compiler:CompileResult.fndesc",
        "codegen:JITCodeLibrary.get_pointer_to_function",
        "funcdesc:FunctionDescriptor.llvm_func_name",
    )
)
_wrappers: list[Any] = []  # machine code lives only as long as its cfunc


def entry_address(entry: Any) -> int:
    """The address that `call_by_address` takes, of a function compiled for one signature."""
    if DIRECT_CALLS:
        (compiled,) = entry.overloads.values()
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    @numba.cfunc(numba.int32(numba.types.Tuple(entry.signatures[0])))
    def failed(arguments: Any) -> int:
        try:
            entry(*arguments)
        except Exception:  # a cfunc would print it and carry on
            return 1
        return 0

    _wrappers.append(failed)
    return failed.address


def call_by_address(signature: Any) -> Any:
    """`call(address, arguments)` for compiled code, with a void `signature`."""

    def directly(context: Any, builder: Any, _: Any, values: Any) -> None:
        convention, types = context.call_conv, (signature.return_type, signature.args)
        function = builder.inttoptr(values[0], convention.get_function_type(*types).as_pointer())
        arguments = [builder.extract_value(values[1], n) for n in range(len(signature.args))]
        status, _ = convention.call_function(builder, function, *types, arguments)
        with _find("cgutils:if_unlikely")(builder, status.is_error):
            convention.return_status_propagate(builder, status)

    def through_cfunc(_: Any, builder: Any, __: Any, values: Any) -> Any:
        pointer = ir.FunctionType(ir.IntType(32), [values[1].type]).as_pointer()
        return builder.call(builder.inttoptr(values[0], pointer), [values[1]])

    returns, generate = (numba.void, directly) if DIRECT_CALLS else (numba.int32, through_cfunc)

    @intrinsic
    def call(typing: Any, target: Any, arguments: Any) -> Any:
        matches = tuple(arguments) == signature.args
        return (returns(numba.intp, arguments), generate) if matches else None

    def checked_call(target: Any, arguments: Any) -> None:
        if call(target, arguments):
            raise RuntimeError("a compiled function raised an exception")

    return call if DIRECT_CALLS else register_jitable(checked_call)


KEEPS_CODE = all(
    _find(name)
    for name in (
        "compiler:CompileResult._reduce",
        "compiler:CompileResult._rebuild",
        "compiler_lock:global_compiler_lock",
        "dispatcher:Dispatcher.add_overload",
        "runtime:rtsys.initialize",
        "serialize:dumps",
    )
)


def machine_code(dispatcher: Any) -> bytes | None:
    """Its one compiled form, or None if that holds addresses that only this process has."""
    (compiled,) = dispatcher.overloads.values()
    if compiled.lifted or compiled.library.has_dynamic_globals:
        return None
    with _find("compiler_lock:global_compiler_lock"):
        module = compiled.library._final_module
        outside = [
            s.name for s in (*module.functions, *module.global_variables) if s.is_declaration
        ]
        needed = list(filter(binding.address_of_symbol, outside))
        return pickle.dumps((needed, _find("serialize:dumps")(compiled._reduce())))


def restore(dispatcher: Any, code: bytes) -> None:
    """Give `dispatcher` the `machine_code` of an earlier process. Raises if that cannot be done."""
    needed, compiled = pickle.loads(code)
    context = dispatcher.targetctx
    with _find("compiler_lock:global_compiler_lock"):
        # Finished code seldom needs more than the runtime. The whole compiler takes 0.5 s to load.
        _find("runtime:rtsys.initialize")(context)
        if not all(map(binding.address_of_symbol, needed)):
            context.refresh()
        if not all(map(binding.address_of_symbol, needed)):  # LLVM would end the process
            raise LookupError("the code calls a library that is not loaded")
        rebuild = _find("compiler:CompileResult._rebuild")
        dispatcher.add_overload(rebuild(context, *pickle.loads(compiled)))


def extended_by_others() -> list[Any] | None:
    """What `numba.extending` has been taught outside Numba and this package; None if unknown.

    The compiled form of such a function is not what its Python says.
    """
    if (registry := _find("typing.templates:builtin_registry")) is None:
        return None
    packages = (Path(numba.__file__).parent, Path(__file__).parents[1])
    ours = tuple(f"{package}{os.sep}" for package in packages)
    found = []
    for template in (*registry.functions, *registry.attributes):
        function = getattr(template, "key", None)
        author = getattr(template, "_overload_func", function)
        if inspect.isfunction(author) and not author.__code__.co_filename.startswith(ours):
            found.append(function)
    return found


def fixed_signatures(dispatcher: Any) -> list[Any]:
    """Those that a user gave `numba.njit`, to which its arguments are converted."""
    return [] if getattr(dispatcher, "_can_compile", True) else dispatcher.nopython_signatures

"""A Numba release that changes a private name costs speed, never the run."""

import json

import pytest
from helpers import python

# Only the package's look-ups are misled: Numba itself still needs its names.
WITHOUT = """
import pkgutil
real = pkgutil.resolve_name
pkgutil.resolve_name = lambda name: real(name + "_renamed" * any(w in name for w in {words}))
"""
SMALL = """
import logging, numba, numpy as np
from scm.compiler import code_cache
from scm.compiler import jit
logging.basicConfig(level=logging.INFO)
SIGNATURE = numba.void(numba.float64[::1], numba.int64)
call, two_numbers = jit.caller(SIGNATURE), jit.unpacker([None, None])

def scale(x, factor):
    if factor < 0:
        raise ValueError("negative")
    a, b = two_numbers(x)
    x[0] = (a + b) * factor

def outer(addresses, x, factor):
    call(addresses[0], (x, factor))

code_cache.is_watched = lambda path: True
inner = jit.compile_entry(scale, SIGNATURE)
run = jit.compile_entry(outer, numba.void(numba.intp[::1], *SIGNATURE.args))
x, addresses = np.array([1.0, 2.0]), np.array([jit.address(inner)])
run(addresses, x, 5)
assert x[0] == 15
try:
    run(addresses, x, -1)
except (ValueError, RuntimeError) as error:
    print(type(error).__name__)
"""


def small(tmp_path, preparation):
    (tmp_path / "small.py").write_text(preparation + SMALL)
    done = python("small.py", cwd=tmp_path, SCM_CACHE_DIR=tmp_path)
    assert done.returncode == 0, done.stderr
    return done


def test_this_numba_needs_no_fallback():
    from scm.compiler import jit, numba_internals

    assert numba_internals.DIRECT_CALLS and numba_internals.KEEPS_CODE
    assert {"_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"} <= set(jit._INTERNAL)


def test_with_every_private_name_gone_calls_work_and_exceptions_are_not_lost(tmp_path):
    done = small(tmp_path, WITHOUT.format(words=["numba.core"]))
    assert done.stdout == "RuntimeError\n"
    assert "does not let the result be kept" in done.stderr


def test_a_cache_whose_methods_have_changed_is_done_without(tmp_path):
    assert small(tmp_path, "").stdout == "ValueError\n"  # fills the cache
    changed = (
        "from numba.core.compiler import CompileResult\n"
        "CompileResult._rebuild = CompileResult._reduce = lambda self, a, new, argument: None\n"
    )
    assert small(tmp_path, changed).stdout == "ValueError\n"


def test_the_model_gives_the_same_answer_on_the_fallbacks(tmp_path):
    import scm

    code = "import scm; print(scm.run('gabls1').ustar.values.tolist())"
    done = python("-c", WITHOUT.format(words=["numba.core"]) + code, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == pytest.approx(scm.run("gabls1").ustar.values, rel=1e-4)


def test_each_cpu_has_a_cache_of_its_own(monkeypatch):
    from scm.compiler import code_cache

    here = code_cache._key()
    monkeypatch.setattr(code_cache.binding, "get_host_cpu_name", lambda: "another")
    assert code_cache._key() != here

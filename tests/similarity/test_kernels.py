"""Compiled code gives what NumPy gives, which the other tests check against the papers."""

import inspect
import subprocess
import sys

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scm import similarity
from scm.compiler.jit import compile_entry, specialise
from scm.similarity.families import FAMILIES

SIZES = np.geomspace(1e-20, 1e20, 161)
ARGUMENTS = np.concatenate([-SIZES, [0.0, 0.15, 0.199, 0.2, np.nan], SIZES])
FORMULAS = [
    name for name in similarity.__all__ if hasattr(getattr(similarity, name), "__wrapped__")
]
VECTOR = numba.float64[::1]
phi = psi = zeta_from_ri = None  # bound by `specialise`


def evaluate(arguments, coefficients, out):
    for i in range(arguments.size):
        out[0, i], out[1, i] = phi(arguments[i], coefficients)
        out[2, i], out[3, i] = psi(arguments[i], coefficients)
        out[4, i] = zeta_from_ri(arguments[i], coefficients)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("name", FAMILIES)
def test_family_kernels_equal_numpy(name, compiled):
    family, kernels = similarity.family(name), FAMILIES[name]
    function = specialise(
        evaluate, name, phi=kernels.phi, psi=kernels.psi, zeta_from_ri=kernels.zeta_from_ri
    )
    if compiled:
        signature = numba.void(VECTOR, VECTOR, numba.float64[:, ::1])
        function = compile_entry(function, signature, cache=False)
    out = np.empty((5, ARGUMENTS.size))
    function(ARGUMENTS, family.coefficients, out)
    methods = family.phi_m, family.phi_h, family.psi_m, family.psi_h, family.zeta
    assert_allclose(out, [method(ARGUMENTS) for method in methods], rtol=1e-9, atol=1e-14)


@pytest.mark.parametrize("name", FORMULAS)
def test_formula_compiles_without_allocating_and_equals_numpy(name):
    formula = getattr(similarity, name)
    count = sum(p.default is p.empty for p in inspect.signature(formula).parameters.values())

    def call(arguments):
        return formula(*arguments)

    compiled = compile_entry(call, (numba.types.UniTuple(numba.float64, count),), cache=False)
    for arguments in np.random.default_rng(0).choice([-0.3, 0.2, 1.5, 4.0], (60, count)):
        with np.errstate(all="ignore"):
            assert_allclose(compiled(tuple(arguments)), formula(*arguments), rtol=1e-12)


def test_import_loads_no_heavy_library():
    code = (
        "import sys, scm.compiler.jit; before = set(sys.modules); import scm.similarity;"
        "assert not {'scipy', 'xarray', 'pandas'} & (set(sys.modules) - before)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

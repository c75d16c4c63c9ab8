"""The cache of machine code: never stale, and never a reason to fail."""

import re
import shutil

import pytest
import xarray as xr
from helpers import ROOT, finish, python, result

RUN = ("-m", "scm", "run", "gabls1", "--no-plot")


def ustar(done):
    assert done.returncode == 0, done.stderr
    return float(re.search(r"u\*\s+([\d.]+)", done.stdout)[1])


@pytest.fixture
def copy(tmp_path):
    """A copy of the package, which `python -m scm` finds first when run in this folder."""
    for name in ("scm", "cases"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def test_the_life_of_a_cache(copy):
    settings = {"cwd": copy, "SCM_CACHE_DIR": copy / "cache"}
    for racer in [python(*RUN, wait=False, **settings) for _ in range(2)]:  # two first runs at once
        assert ustar(finish(racer)) == 0.2507
    cached = python(*RUN, **settings)
    assert (ustar(cached), cached.stderr) == (0.2507, "")
    # Only what this case uses.
    compiled = " ".join(path.name for path in (copy / "cache").rglob("*.code"))
    assert (compiled.count("advance"), compiled.count("over_faces")) == (1, 1)
    assert not any(name in compiled for name in ("subsidence", "prepare", "nonlocal", "depth"))

    (code,) = (copy / "cache").rglob("*sorbjan*.code")
    data = code.read_bytes()
    code.write_bytes(data[:500] + bytes(1000) + data[1500:])
    next((copy / "cache").rglob("*rotation*.code")).write_bytes(b"garbage")
    mended = python(*RUN, **settings)
    assert ustar(mended) == 0.2507
    assert mended.stderr.splitlines() == [
        "Compiling 1 of 2: the closure sorbjan. Later runs reuse the result.",
        "Compiling 2 of 2: the forcing (rotation).",
    ]
    assert python(*RUN, **settings).stderr == ""

    # A callee in another file than any cached function, which Numba alone would not notice.
    source = copy / "scm" / "mixing" / "forms.py"
    source.write_text(
        source.read_text("utf-8").replace("neutral = length *", "neutral = 2 * length *"), "utf-8"
    )
    assert ustar(python(*RUN, **settings)) > 0.26


def test_a_first_comparison_shares_its_compilation_and_gives_the_lone_runs_numbers(tmp_path):
    names = ["blackadar", "constant", "louis", "sharp"]
    words = "-m", "scm", "compare", "gabls1", f"--closures={','.join(names)}", "--no-plot", "-oout"
    settings = {"cwd": tmp_path, "SCM_CACHE_DIR": tmp_path / "cache", "LOKY_MAX_CPU_COUNT": 2}
    first = python(*words, **settings)
    assert first.returncode == 0, first.stderr
    assert all(line.startswith("Compiling") for line in first.stderr.splitlines())
    comparison = xr.load_dataset(tmp_path / "out" / "compare.nc")
    for name in names:
        alone = result("gabls1", {"closure": name})["theta"]
        assert (comparison.theta.sel(closure=name).values == alone).all()
    assert python(*words, **settings).stderr == ""


def test_a_cached_sweep_loads_neither_numbas_compiler_nor_xarray(tmp_path):
    code = (
        "import sys; from scm.cli import main\n"
        "assert main(['sweep', 'gabls1', '--vary=surface.z0m=0.1,0.2', '--workers=1']) == 0\n"
        "print({'numba.np.arraymath', 'scipy.linalg', 'xarray'} & set(sys.modules))"
    )
    python("-c", code, cwd=tmp_path)  # fills the cache
    done = python("-c", code, cwd=tmp_path)
    assert done.stdout.splitlines()[-1] == "set()", done.stderr


def test_it_runs_with_no_writable_cache_and_writes_nothing_into_its_install(copy):
    before = set((copy / "scm").rglob("*"))
    (copy / "file").touch()
    done = python(*RUN, cwd=copy, SCM_CACHE_DIR=copy / "file", PYTHONDONTWRITEBYTECODE=1)
    assert ustar(done) == 0.2507
    assert "SCM_CACHE_DIR" in done.stderr
    assert set((copy / "scm").rglob("*")) == before


def test_every_closure_gives_the_same_answer_with_the_jit_off(tmp_path):
    from scm.column.registry import builtin_names

    small = {"grid.levels": 8, "duration": 600}
    code = (
        "from scm import load_case; from scm.model import solve\n"
        f"for name in {builtin_names()}:\n"
        f"    print(solve(load_case('gabls1', {small} | {{'closure': name}}))['u'][-1, 0])"
    )
    done = python("-c", code, cwd=tmp_path, NUMBA_DISABLE_JIT=1)
    compiled = [result("gabls1", small | {"closure": name})["u"][-1, 0] for name in builtin_names()]
    assert list(map(float, done.stdout.split())) == pytest.approx(compiled, abs=1e-8), done.stderr

"""Rules of the layout."""

import doctest
import re
import subprocess
import sys
from collections import Counter
from importlib import import_module

import pytest
from helpers import ROOT, environment

from experiments.engine.fingerprint import dependencies


@pytest.mark.parametrize("package", ["designs", "testfunctions"])
def test_imports_run_one_way(package):
    reached = dependencies((ROOT / package).rglob("*.py"))
    assert {file.relative_to(ROOT).parts[0] for file in reached} == {package}


def test_files_share_a_name_only_if_they_play_the_same_part():
    parts_of_a_study = {"grid", "tables", "claims", "conclusions", "figures", "trials", "published", "illustrations"}
    packages = ("designs", "doebench", "experiments", "testfunctions")
    names = Counter(file.stem for package in packages for file in (ROOT / package).rglob("*.py"))
    assert {name for name, count in names.items() if count > 1} <= parts_of_a_study | {"__init__"}


def test_the_library_compiles_only_through_its_own_decorators():
    """Numba's own would let the cache miss a change of flags, or an edit to a function in another file."""
    importing_numba = re.compile(r"^\s*(from|import) numba\b", re.MULTILINE)
    files = [file for file in (ROOT / "designs").rglob("*.py") if importing_numba.search(file.read_text("utf-8"))]
    assert files == [ROOT / "designs" / "compiled" / "jit.py"]


@pytest.mark.slow
def test_compiled_loops_pass_with_the_compiler_off():
    """Plain Python checks every index, which compiled code does not."""
    folder = ROOT / "tests" / "designs"
    files = [*sorted(folder.glob("test_compiled_*.py")), folder / "test_emulator_derivatives.py"]
    arguments = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "not slow", *files]
    result = subprocess.run(arguments, cwd=ROOT, env=environment(NUMBA_DISABLE_JIT="1"), capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "module", ["doebench", "doebench.campaign.campaign", "doebench.cli.main", "experiments.workflow.job"]
)
def test_heavy_libraries_load_late(module):
    code = f"import sys, {module}; print(*{{'scipy', 'pandas', 'numba', 'matplotlib'}} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], env=environment(), text=True).strip() == ""


def test_examples_in_docstrings():
    attempted = 0
    for file in [
        *(ROOT / "designs").rglob("*.py"),
        *(ROOT / "doebench").rglob("*.py"),
        *(ROOT / "experiments").rglob("*.py"),
        *(ROOT / "testfunctions").glob("*.py"),
    ]:
        if ">>>" in file.read_text():
            name = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            failed, tried = doctest.testmod(import_module(name))
            assert failed == 0, name
            attempted += tried
    assert attempted > 0

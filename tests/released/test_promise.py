"""A program written against the release, commit fefc820, keeps working. fefc820.json lists what that offered."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from helpers import environment
from released import surface

import testfunctions
from designs import registry, surrogates
from designs.moved import MOVED

HERE = Path(__file__).parent
RELEASE = json.loads((HERE / "fefc820.json").read_text(encoding="utf-8"))


def broken_calls(old, new):
    """The parameters through which a call that fitted the old signature could fail, or mean something else."""
    names, broken = [name for name, *_ in new], []
    for place, (name, kind, default) in enumerate(old):
        _, new_kind, new_default = new[names.index(name)] if name in names else (None, None, None)
        reached = new_kind == kind or (kind, new_kind) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
        moved = kind.startswith("POSITIONAL") and names[place : place + 1] != [name]
        if not reached or moved or default not in (None, new_default):
            broken.append(name)
    known = {name for name, *_ in old}
    return broken + [name for name, kind, default in new if name not in known and not default and "VAR" not in kind]


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, c=2, **more: 0, []),
        (lambda a=0, b=1: 0, []),
        (lambda a, b=2: 0, ["b"]),
        (lambda a, c=0, b=1: 0, ["b"]),
        (lambda a, *, b=1: 0, ["b"]),
        (lambda a, b=1, *, c: 0, ["c"]),
        (lambda x, b=1: 0, ["a", "x"]),
    ],
)
def test_the_comparison_of_signatures_sees_each_kind_of_break(new, broken):
    assert broken_calls(surface.parameters(lambda a, b=1: 0), surface.parameters(new)) == broken


@pytest.mark.parametrize("reference", RELEASE["names"])
def test_a_released_name_takes_the_released_calls(reference):
    old, new = RELEASE["names"][reference], surface.describe(surface.resolve(reference))
    if reference.endswith(":Campaign"):
        # The one default that has changed on purpose: new campaigns get the emulator.
        new["members"]["create"] = json.loads(json.dumps(new["members"]["create"]).replace("emulator", "auto"))
    assert broken_calls(old.get("call", []), new.get("call", [])) == []
    for name, call in old.get("members", {}).items():
        assert name in new["members"]
        assert call is None or broken_calls(call, new["members"][name]) == [], name


def test_every_released_module_model_and_function_loads():
    assert all(map(import_module, RELEASE["lists"]["modules"]))
    assert all(map(surrogates.create, RELEASE["lists"]["models"]))
    assert set(RELEASE["lists"]["functions"]) <= set(testfunctions.names())


def test_a_star_import_brings_the_released_names():
    for module in surface.WITH_ALL:
        names = {}
        exec(f"from {module} import *", names)
        assert {key.partition(":")[2] for key in RELEASE["names"] if key.startswith(f"{module}:")} - set(names) <= {
            "score",
            "plot",
            "read_runs",
        }


@pytest.mark.parametrize("name", RELEASE["methods"])
def test_a_released_method_keeps_its_class_and_options(name):
    old = RELEASE["methods"][name]
    assert surface.resolve(old["class"]) is registry.find(name)
    # A longer plan gives the same kind of design, so no program depends on this default.
    changed = {"horizon": "500"} if name == "anytime" else {}
    assert (old["options"] | changed).items() <= surface.options(registry.find(name)).items()


@pytest.mark.parametrize("name", RELEASE["commands"])
def test_a_released_command_keeps_its_arguments_and_flags(name):
    old, new = RELEASE["commands"][name], surface.commands()[name]
    assert len(new["arguments"]) >= len(old["arguments"])
    was, now = (each["flags"] | dict(enumerate(each["arguments"])) for each in (old, new))
    if name == "init":
        assert now["--model"] == "emulator"
        now["--model"] = was["--model"]
    assert [key for key in was if key not in now or was[key] not in ("required", now[key])] == []
    assert [key for key in now.keys() - was.keys() if now[key] == "required"] == []


def test_a_program_written_against_the_release_runs_without_a_warning(tmp_path):
    arguments = [sys.executable, "-W", "error:::__main__", HERE / "program.py"]
    result = subprocess.run(arguments, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert result.returncode == 0 and "Warning" not in result.stderr, result.stderr


@pytest.mark.parametrize("old", [old for old in MOVED if ":" in old])
def test_a_renamed_name_comes_with_a_star_import_of_its_old_module(old):
    module, _, name = old.partition(":")
    names = {}
    exec(f"from {module} import *", names)
    assert names[name] == surface.resolve(old)

"""The docs' examples run, their links lead somewhere, and they leave no method out."""

import os
import re
import shlex
import shutil
import sys

import pytest
from helpers import ROOT, installed

from designs import registry

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, monkeypatch, tmp_path):
    text, names = page.read_text(encoding="utf-8"), {"__name__": __name__}
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    monkeypatch.chdir(tmp_path)
    if example := re.search(r"runs in a copy of \[(.*?)\]", text):
        if not shutil.which("ccx") and not os.environ.get("CI"):
            pytest.skip("needs CalculiX")
        shutil.copytree(ROOT / example[1], tmp_path, dirs_exist_ok=True)
    # A block that starts with "# name.ext" is a file; `console` blocks are commands that run, unlike `sh` ones.
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, flags=re.DOTALL):
        if file := re.match(r"# (\w+\.\w+)\n", code):
            (tmp_path / file[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
        for line in code.splitlines() if language == "console" else ():
            arguments = [
                word.replace("python3 ", f"{shlex.quote(sys.executable)} ") for word in shlex.split(line, comments=True)
            ]
            assert arguments[0] == "doebench"
            result = installed(*arguments[1:])
            assert result.returncode == 0, (line, result.stderr)


def test_every_method_is_documented():
    text = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    published = [
        name for name in registry.method_files() if name in (ROOT / "results/baseline.json").read_text(encoding="utf-8")
    ]
    assert [name for name in published if f"`{name}`" not in text] == []

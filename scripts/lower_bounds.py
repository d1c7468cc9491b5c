"""Prints each requirement of the library and its tests, pinned at its lower bound, for `pip install -c`."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in [*project["dependencies"], *project["optional-dependencies"]["test"]]:
    print(re.sub(r"^([\w-]+)>=([\w.]+)[^;]*", r"\1==\2", requirement))

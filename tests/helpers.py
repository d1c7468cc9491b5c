"""Checks and runners that several test files use."""

import os
import subprocess
import sys
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]


def levels_of(x):
    return np.argsort(np.argsort(x, axis=0), axis=0)


def is_permutation(columns):
    return bool((np.sort(columns, axis=0) == np.arange(len(columns))[:, None]).all())


def has_strength(array, levels, strength):
    """Whether every combination of levels occurs equally often in every `strength` columns."""
    for columns in combinations(range(array.shape[1]), strength):
        counts = Counter(map(tuple, array[:, columns]))
        if len(counts) != levels**strength or len(set(counts.values())) != 1:
            return False
    return True


def command(*arguments):
    return [sys.executable, "-m", "doebench", *map(str, arguments)]


def environment(**more):
    return os.environ | {"PYTHONPATH": str(ROOT)} | more


def doebench(*arguments, **keywords):
    return subprocess.run(command(*arguments), capture_output=True, text=True, env=environment(), **keywords)


def refused(result, *phrases):
    """Bad input: exit 2, nothing on standard output, no traceback, and a message with these phrases."""
    assert result.returncode == 2, result.stderr
    assert result.stdout == ""
    assert "Traceback" not in result.stderr
    for phrase in phrases:
        assert phrase in result.stderr

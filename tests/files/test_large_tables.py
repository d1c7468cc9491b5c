"""The quick reader of large tables gives what the usual one gives, or leaves the file to it."""

import numpy as np
import pytest

from doebench import Space
from doebench.io import large_tables
from doebench.io.run_files import read_runs

SPACE = Space.box([0, 0], [1, 1], ["a", "b"])
ROWS = [f"{k},{b:.17g},{a:.3e}" for k, (a, b) in enumerate(np.random.default_rng(0).random((300, 2)))]


def read(tmp_path, monkeypatch, rows, end="\n"):
    monkeypatch.setattr(large_tables, "_LARGE_BYTES", 0)
    (tmp_path / "x.csv").write_text("\n".join(["case,b [mm],a", *rows]) + end)
    return large_tables.read_plain_points(tmp_path / "x.csv", SPACE)


def test_a_plain_file_is_read_as_usual(tmp_path, monkeypatch):
    x, units = read(tmp_path, monkeypatch, ROWS)
    usual = read_runs(tmp_path / "x.csv", SPACE, None, None)
    assert np.array_equal(x, usual.x) and units == usual.units == {"b": "mm"}


@pytest.mark.parametrize("last", ["mean,1,2", "1,2", "1,2,3,4", "1,,3", "1,1e999,3", "# a note", "1,2-3,4"])
def test_any_other_file_is_left_to_the_usual_reader(tmp_path, monkeypatch, last):
    assert read(tmp_path, monkeypatch, [*ROWS, last]) is None


def test_so_is_one_whose_last_line_may_be_cut_off(tmp_path, monkeypatch):
    assert read(tmp_path, monkeypatch, ROWS, end="") is None

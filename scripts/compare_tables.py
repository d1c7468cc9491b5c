"""Exits 1 unless two results folders hold the same tables, timings apart: `compare_tables.py A B`."""

import sys
from pathlib import Path

import pandas as pd

_TIMING = "seconds|megabytes|over_export"
# The benchmarks of speed, and two tables whose times are not labelled as such.
_TIMED_TABLES = ("speed/tables/*", "thesis/tables/figure-2.13.csv", "viana/tables/table-2.csv")
# A table of causes repeats claims, and these are the ones on time.
_TIMED_CLAIMS = "^Time of|^The saving grows|takes longer"


def without_timings(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    table = table[~table["metric"].str.contains(_TIMING)] if "metric" in table else table
    table = table[~table["claim"].str.contains(_TIMED_CLAIMS)] if "claim" in table else table
    return table.loc[:, ~table.columns.str.contains(_TIMING)]


def main(first: Path, second: Path) -> None:
    names = {path.relative_to(folder) for folder in (first, second) for path in folder.glob("*/tables/*.csv")}
    compared = sorted(name for name in names if not any(map(name.match, _TIMED_TABLES)))
    different = [name for name in compared if not without_timings(first / name).equals(without_timings(second / name))]
    print(f"{len(compared) - len(different)} of {len(compared)} tables are equal.", *different, sep="\n")
    sys.exit(bool(different) or not compared)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

"""The claims of the paper: its two worked designs, what its error bounds show, and what it says of real errors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.analysis.estimates import exact, geometric_mean, mean, ratio
from experiments.analysis.tidy import TableLookup, where
from experiments.analysis.verdicts import Claim, above, below, equal, near, within_factor
from experiments.papers.giunta import conclusions
from experiments.papers.giunta.grid import DIMENSIONS
from experiments.papers.giunta.tables import REASONABLE

# Eight Hammersley points in 5-D.
TABLE_3: list[list[float]] = [
    [0, 0, 0, 0, 0],
    [1 / 8, 1 / 2, 1 / 3, 1 / 5, 1 / 7],
    [1 / 4, 1 / 4, 2 / 3, 2 / 5, 2 / 7],
    [3 / 8, 3 / 4, 1 / 9, 3 / 5, 3 / 7],
    [1 / 2, 1 / 8, 4 / 9, 4 / 5, 4 / 7],
    [5 / 8, 5 / 8, 7 / 9, 1 / 25, 5 / 7],
    [3 / 4, 3 / 8, 2 / 9, 6 / 25, 6 / 7],
    [7 / 8, 7 / 8, 5 / 9, 11 / 25, 1 / 49],
]
# The paper rounds its crossings to powers of ten.
HALF_A_DECADE = 10**0.5

_QUASI = "quasi-Monte Carlo"
_PSEUDO = "pseudo-Monte Carlo"


def build(tables: TableLookup) -> list[Claim]:
    """Return every claim of the study, judged on its tables."""
    return [
        *hammersley_points(tables["table-3"]),
        *orthogonal_array(tables["figure-7"]),
        *(claim.supporting(conclusions.QUASI_IN_FEW) for claim in lowest_bounds(tables["bounds"])),
        *(claim.supporting(conclusions.BOUND_IN_MANY) for claim in bounds_from_five_dimensions(tables["bounds"])),
        *measured_errors(tables["overall"]),
    ]


def hammersley_points(points: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim that all 8 × 5 coordinates are those of Table 3."""
    matches = np.isclose(points.drop(columns="point"), TABLE_3, rtol=0, atol=1e-15)
    yield equal("Entries of the Hammersley design that match", "Table 3", published=40, ours=matches.sum())


def orthogonal_array(projections: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim that each of Figure 7's three projections has a point in each of its 2 × 2 bins."""
    points = projections.set_index("panel")[["x1", "x2"]]
    bins = (points * 2).astype(int).reset_index()
    text = "Bins filled in the three projections of OA(4,3,2,2)"
    yield equal(text, "Section 5.1, Figure 7", published=12, ours=len(bins.drop_duplicates()))


def _bounds_by_size(table: pd.DataFrame, d: int) -> pd.DataFrame:
    """Return the bounds in one dimension, with a row for each N and a column for each method."""
    return where(table, d=d).pivot_table(index="n", columns="method", values="value")


def lowest_bounds(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Figures 8 and 9 on which bound is lower at every N, in up to four dimensions."""
    bounds = _bounds_by_size(table, d=2)
    ratios = bounds[["classical", _QUASI]].max(axis=1) / bounds[_PSEUDO]
    text = "In 2-D both other bounds lie below pseudo-Monte Carlo's (largest ratio)"
    yield below(text, "Figure 8", ours=exact(ratios.max()), bound=1)

    for d in (3, 4):
        bounds = _bounds_by_size(table, d)
        ratios = bounds[_QUASI] / bounds[["classical", _PSEUDO]].min(axis=1)
        text = f"In {d}-D quasi-Monte Carlo has the lowest bound (largest ratio)"
        yield below(text, "Section 6.2, Figure 9", ours=exact(ratios.max()), bound=1)


def bounds_from_five_dimensions(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims behind the paper's advice to sample at random from five dimensions on (Figure 10)."""
    smallest_n, largest_n = REASONABLE
    for d in (5, 10):
        bounds = _bounds_by_size(table, d).loc[smallest_n:largest_n]
        share = (bounds[_PSEUDO] < bounds[_QUASI]).mean()
        text = f"In {d}-D pseudo-Monte Carlo has the lower bound at most reasonable N (share of those from 100 to 10⁶)"
        yield above(text, "Sections 6.2 and 8", ours=exact(share), bound=0.5)

    bounds = _bounds_by_size(table, d=5)
    sizes = bounds.index[bounds[_PSEUDO] < bounds[_QUASI]]
    text = "In 5-D pseudo-Monte Carlo has the lower bound from this N"
    yield within_factor(text, "Figure 10", published=1e2, ours=exact(sizes.min()), factor=HALF_A_DECADE)
    text = "In 5-D pseudo-Monte Carlo has the lower bound up to this N"
    yield within_factor(text, "Figure 10", published=1e6, ours=exact(sizes.max()), factor=HALF_A_DECADE)


def measured_errors(runs: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims that our integrations test: which method errs less, and that errors fall as 1/√N."""
    for d in DIMENSIONS:
        random = geometric_mean(where(runs, d=d, method="random"), "error")
        lhs = geometric_mean(where(runs, d=d, method="lhs"), "error")
        hammersley = geometric_mean(where(runs, d=d, method="hammersley"), "error")

        # The paper derives these from its bounds, which are claims already.
        text = f"Hammersley's measured integration error over random sampling's, in {d}-D, from N = 100 on"
        compare, conclusion = (below, conclusions.QUASI_IN_FEW) if d < 5 else (above, conclusions.RANDOM_IN_MANY)
        yield compare(text, "End of section 6.2", ratio(hammersley, random), bound=1).supporting(conclusion).derived()

        text = f"lhs's integration error over random sampling's, in {d}-D"
        yield below(text, "Section 4.1", ours=ratio(lhs, random), bound=1).supporting(conclusions.LATIN)

        for method in ("random", "lhs"):
            power = mean(where(runs, d=d, method=method), "power")
            text = f"The power of N in {method}'s error, in {d}-D"
            claim = near(text, "Table 1, section 6.2", published=-0.5, ours=power, tolerance=0.1)
            yield claim.supporting(conclusions.RATE)

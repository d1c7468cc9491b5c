"""The claims on the thesis's tables: each cell of Tables 2.3 to 2.5, 3.1 and 3.2, and what the text makes of them.

A comparison of two cells is derived from claims, so it is not counted. The conclusions rest on those that the text
makes. The published order of all the methods is shown too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pandas as pd

from experiments.analysis.estimates import ratio
from experiments.analysis.tidy import lookup, where
from experiments.analysis.two_samples import (
    Summary,
    TwoSampleTest,
    against_ratio,
    against_summary,
    against_summary_in_logs,
    against_value,
)
from experiments.analysis.verdicts import Claim, at_least, at_most, below, ties, within_factor, within_share
from experiments.papers.thesis import conclusions, published

# The relative tolerance of a sample count.
COUNT_SHARE = 0.2
# The tolerance of an error, which is as strict as that of a count.
ERROR_FACTOR = 1 / (1 - COUNT_SHARE)
# Two published values within this factor are a tie, not an ordering.
TIE = 1.05

RANGES_WITHHELD = "The ranges of the 3-D LNA's inputs are not published; ours are fixed from Kriging on random points."
# What makes a count a reconstruction, by its function.
WITHHELD = {
    "lna": "The scale of the LNA's output is not published; ours is fixed from Table 2.4's voronoi row.",
    "truss": "The truss's geometry and material are not published.",
}
_LOLA = "lola-voronoi"
_KERNEL_MODELS = ("kriging", "ls-svm", "rbf")


def sample_counts(table: pd.DataFrame, source: str) -> Iterator[Claim]:
    """Yield the claims of Table 2.3, 2.4, 2.5 or 3.2: each method's count on each case, and their comparisons."""
    comparisons = _adaptive_comparisons if source == "Table 3.2" else _space_filling_comparisons
    for case, rows in table.groupby("case", sort=False):
        # A case is named by its function, and then by any type of model: "lna rbf".
        function, *_ = str(case).split()
        claims = [_count(rows, row, source) for row in rows.itertuples()]
        claims += [*comparisons(rows, source), *_ordering(rows, source, "count")]
        for claim in claims:
            yield claim.reconstructed(WITHHELD.get(function, ""))


def _count(rows: pd.DataFrame, row: Any, source: str) -> Claim:
    """Return the claim on one row's count. Where the thesis halted its runs, the published count is a lower bound."""
    text = f"Samples that {row.method} needs on {row.case}"
    ours = lookup(rows, method=row.method)
    if row.published_is_bound:
        claim = at_least(text, source, ours=ours, bound=row.published)
        if row.reached == 0 and row.value >= row.published:
            # Our runs were halted as theirs were, which is all that the claim says.
            claim = replace(claim, ours=replace(ours, low=ours.value, high=ours.value))
    else:
        claim = within_share(text, source, published=row.published, ours=ours, share=COUNT_SHARE)
    fell_short = row.replicates - row.reached
    if fell_short:
        claim = claim.remarked(f"{fell_short:g} of our runs fell short, and count as their budget.")
    # The scale of the LNA's output was fixed from this count.
    claim = replace(claim, calibrates=row.case == "lna" and row.method == "voronoi")
    return claim.tested(_test_of_cell(rows, row))


def _summary(row: Any) -> Summary | None:
    """Return what the thesis gives of one cell's runs, or None if it gives no spread."""
    if row.published_is_bound or row.method in published.ONE_SHOT:
        return None
    if row.case in published.FIXED_SIZE:
        step = 1e-3 if row.published >= 1e-3 else 1e-4
        return Summary(row.published, row.published_sd, published.FIXED_SIZE_REPLICATES, step)
    return Summary(row.published, row.published_sd, published.REPLICATES, step=1)


def _test_of_cell(rows: pd.DataFrame, row: Any) -> TwoSampleTest | None:
    ours = lookup(rows, method=row.method)
    if row.method in published.ONE_SHOT:
        # Its count comes from the mean error of ten designs at each size, as ours does.
        return against_value(ours, row.published, published.REPLICATES, step=published.ONE_SHOT_STEP)
    theirs = _summary(row)
    test = against_summary_in_logs if row.case in published.FIXED_SIZE else against_summary
    return theirs and test(ours, theirs)


class _Pair:
    """Two methods on one case, and the ratio of the first's value to the second's."""

    def __init__(self, rows: pd.DataFrame, first: str, second: str, quantity: str) -> None:
        self._rows = [next(where(rows, method=method).itertuples()) for method in (first, second)]
        self._ours = [lookup(rows, method=method) for method in (first, second)]
        self.ratio = ratio(*self._ours)
        self.text = f"{first}'s {quantity} over {second}'s on {rows['case'].iloc[0]}"

    def finished(self, claim: Claim) -> Claim:
        """Return a claim on the ratio as a derived one, with a test against the published ratio."""
        first, second = map(_summary, self._rows)
        return claim.derived().tested(against_ratio(self._ours, [first, second]) if first and second else None)

    def first_is_lower(self, source: str) -> Claim:
        """Return the claim that the ratio is below 1."""
        claim = below(self.text, source, ours=self.ratio, bound=1)
        first, second = self._ours
        if math.isfinite(first.high) and second.high == math.inf:
            # The second's runs that fell short count as their budget, so the true ratio is only the lower.
            bounded = replace(second, high=2 * second.value - second.low)
            claim = replace(claim, ours=ratio(first, bounded))
        return self.finished(claim)


def _space_filling_comparisons(rows: pd.DataFrame, source: str) -> Iterator[Claim]:
    """Yield section 2.7's comparisons of the two best sequential designs with lhd-optimal and with random points."""
    source = f"Section 2.7, {source}"
    for method in ("mc-intersite-proj-th", "optimizer-intersite"):
        pair = _Pair(rows, method, "lhd-maximin", "count")
        as_few = at_most(pair.text, source, ours=pair.ratio, bound=1 + COUNT_SHARE)
        as_few = replace(as_few, published="about as few", tolerance=f"at most {1 + COUNT_SHARE:g}")
        yield pair.finished(as_few).supporting(conclusions.SEQUENTIAL)
        yield _Pair(rows, method, "random", "count").first_is_lower(source).supporting(conclusions.SEQUENTIAL)


def _adaptive_comparisons(rows: pd.DataFrame, source: str) -> Iterator[Claim]:
    """Yield section 3.7.5's comparisons of lola-voronoi with each other method."""
    source = f"Section 3.7.5, {source}"
    for rival in ("voronoi", "random"):
        yield _Pair(rows, _LOLA, rival, "count").first_is_lower(source).supporting(conclusions.LOLA)
    if rows["case"].iloc[0].startswith("shekel"):
        pair = _Pair(rows, "model-error", _LOLA, "count")
        claim = pair.finished(ties(f"{pair.text}: a tie", source, ours=pair.ratio, factor=ERROR_FACTOR))
    else:
        claim = _Pair(rows, _LOLA, "model-error", "count").first_is_lower(source)
        # "Far fewer" must be more than a tie.
        margin = 1 / ERROR_FACTOR
        claim = replace(claim, published="far below 1", highest=margin, tolerance=f"at most {margin:g}")
    yield claim.supporting(conclusions.MODEL_ERROR)


def _ordering(rows: pd.DataFrame, source: str, quantity: str) -> Iterator[Claim]:
    """Yield a claim on each method against the next in the published order. Two lower bounds give no claim."""
    in_published_order: list[Any] = list(rows.sort_values("published", kind="stable").itertuples())
    for better, worse in pairwise(in_published_order):
        pair = _Pair(rows, better.method, worse.method, quantity)
        pair.text += ", the next best"
        if worse.published > TIE * better.published:
            yield pair.first_is_lower(source)
        elif not better.published_is_bound:
            yield pair.finished(ties(f"{pair.text}: a tie", source, ours=pair.ratio, factor=ERROR_FACTOR))


def final_errors(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Table 3.1: each method's error with each type of model, and their comparisons."""
    if table["n"].max() < published.LAST_SIZE:
        # Errors with fewer points neither confirm nor refute those with 800, so their intervals are opened.
        table = table.assign(low=0.0, high=math.inf)
    for model, rows in table.groupby("case", sort=False):
        claims = [_final_error(rows, row) for row in rows.itertuples()]
        if model in (*_KERNEL_MODELS, "total"):
            for rival in published.SAMPLERS[1:]:
                claim = _Pair(rows, _LOLA, rival, "error").first_is_lower("Section 3.7.3, Table 3.1")
                claims.append(claim.supporting(conclusions.ROBUST) if model == "total" else claim)
        if model == "total":
            claims.append(_lead_on_average(rows))
        claims += _ordering(rows, "Table 3.1", "error")
        for claim in claims:
            yield claim.reconstructed(RANGES_WITHHELD)


def _lead_on_average(rows: pd.DataFrame) -> Claim:
    """Return section 3.7.3's claim that lola-voronoi's models are 33% better than those of voronoi, the second best."""
    pair = _Pair(rows, _LOLA, "voronoi", "error")
    text = f"{pair.text}: the size of its lead"
    claim = within_factor(text, "Section 3.7.3, Table 3.1", published=0.67, ours=pair.ratio, factor=ERROR_FACTOR)
    return pair.finished(claim).supporting(conclusions.ROBUST)


def _final_error(rows: pd.DataFrame, row: Any) -> Claim:
    text = f"RRSE with {row.method} at {row.n} points: {row.case}"
    claim = within_factor(text, "Table 3.1", row.published, ours=lookup(rows, method=row.method), factor=ERROR_FACTOR)
    # The ranges of the inputs were chosen with this cell.
    claim = replace(claim, calibrates=row.case == "kriging" and row.method == "random")
    claim = claim.tested(_test_of_cell(rows, row))
    return claim.derived() if row.case == "total" else claim

"""The claims of the paper. Its bar charts give no numbers, so they are the shares and orderings in its text."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.estimates import Estimate, difference, exact, greatest, least, ratio
from experiments.analysis.tidy import TableLookup, lookup, where
from experiments.analysis.verdicts import Claim, above, below, equal, near
from experiments.papers.crombecq2011 import conclusions
from experiments.papers.crombecq2011.grid import DIMENSIONS, NEW_METHODS

# The figure that compares the methods, by dimension.
FIGURE = {2: 11, 3: 13, 4: 14}
# optimizer-intersite's published intersite distance as a share of lhd-optimal's, by dimension.
OPTIMIZER_SHARE = {2: 0.79, 3: 0.84, 4: 0.92}
SHARE_TOLERANCE = 0.03
# The tolerance of a share that the paper gives as "about 50% worse".
HALF_TOLERANCE = 0.1
# The methods that the paper finds best by intersite distance, and those that it finds worse.
LEADERS = ["optimizer-intersite", "mc-intersite-proj-th", "optimizer-proj", "mc-intersite-proj", "voronoi"]
LAGGARDS = ["lhd-matlab", "halton", "sobol", "lhd-nested", "delaunay", "random"]


class Granularity(NamedTuple):
    """A row of Table 2: whether n must be known in advance, whether every n is served, and the points in a step."""

    needs_n: bool
    every_n: bool
    step: float


ONE_BY_ONE = Granularity(needs_n=False, every_n=True, step=1)
# Table 2, but for lhd-nested, which `nested_hypercubes` judges.
GRANULARITY = {
    "factorial": Granularity(needs_n=True, every_n=False, step=np.inf),
    "lhd-joseph": Granularity(needs_n=True, every_n=True, step=np.inf),
    **dict.fromkeys([*LEADERS, "delaunay", "random", "halton", "sobol"], ONE_BY_ONE),
}


def build(tables: TableLookup) -> list[Claim]:
    """Return every claim of the study, judged on its tables."""
    comparison = pd.concat(tables[f"figure-{number}"] for number in FIGURE.values())
    claims: list[Claim] = []
    for d in DIMENSIONS:
        claims += new_methods(comparison, d)
    claims += gain_with_inputs(comparison)
    claims += existing_methods(comparison)
    claims += low_discrepancy_sequences(comparison)
    claims += trade_off(tables["figure-09"], option="α", source="Figure 9")
    claims += trade_off(tables["figure-10"], option="β", source="Figure 10")
    claims += granularity(tables["table-2"])
    claims += nested_hypercubes(tables["figure-12"])
    claims += greedy_choice(tables["figure-05"])
    return claims


def _share(comparison: pd.DataFrame, method: str, d: int, metric: str = "intersite") -> Estimate:
    """Return a method's distance as a share of lhd-optimal's."""
    ours = lookup(comparison, metric=metric, dimension=d, method=method)
    optimal = lookup(comparison, metric=metric, dimension=d, method="lhd-optimal")
    return ours.scaled(1 / optimal.value)


def new_methods(comparison: pd.DataFrame, d: int) -> Iterator[Claim]:
    """Yield what section 6 says of the paper's own methods in one dimension."""
    source = f"Section 6, Figure {FIGURE[d]}"
    best = _share(comparison, "optimizer-intersite", d)
    text = f"optimizer-intersite's intersite distance, over lhd-optimal's, in {d}-D"
    claim = near(text, source, published=OPTIMIZER_SHARE[d], ours=best, tolerance=SHARE_TOLERANCE)
    yield claim.supporting(conclusions.NEAR_OPTIMAL)

    next_best = greatest(_share(comparison, method, d) for method in LEADERS if method != "optimizer-intersite")
    text = f"optimizer-intersite leads the new methods in {d}-D (ratio to the next)"
    yield above(text, source, ours=ratio(best, next_best), bound=1).supporting(conclusions.BEST_NEW)

    gain = ratio(_share(comparison, "mc-intersite-proj-th", d), _share(comparison, "mc-intersite-proj", d))
    text = f"The threshold improves mc-intersite-proj's intersite distance in {d}-D (ratio)"
    yield above(text, source, ours=gain, bound=1).supporting(conclusions.BEST_NEW)

    # Only in 2-D does the paper say this of all its methods.
    best_two = LEADERS[:2]
    for method in NEW_METHODS if d == 2 else best_two:
        share = _share(comparison, method, d, metric="projected")
        text = f"{method}'s projected distance, over lhd-optimal's, in {d}-D"
        claim = near(text, source, published=0.5, ours=share, tolerance=HALF_TOLERANCE)
        yield claim.supporting(conclusions.HALF_PROJECTED) if method in best_two else claim


def gain_with_inputs(comparison: pd.DataFrame) -> Iterator[Claim]:
    """Yield section 7's claim that the best new method comes nearer to lhd-optimal with each further input."""
    for fewer, more in pairwise(DIMENSIONS):
        gain = ratio(*(_share(comparison, "optimizer-intersite", d) for d in (more, fewer)))
        text = f"optimizer-intersite's share of lhd-optimal's intersite distance in {more}-D, over that in {fewer}-D"
        yield above(text, "Section 7", ours=gain, bound=1).supporting(conclusions.NEAR_OPTIMAL).derived()


def existing_methods(comparison: pd.DataFrame) -> Iterator[Claim]:
    """Yield what section 6 says of the factorial design in 2-D, and of the methods that trail the leaders."""
    source = "Section 6, Figure 11"
    text = "factorial has a larger intersite distance than lhd-optimal (ratio)"
    yield above(text, source, ours=_share(comparison, "factorial", d=2), bound=1)

    projected = _share(comparison, "factorial", d=2, metric="projected")
    yield equal("factorial's projected distance", source, published=0, ours=projected.value)

    weakest_leader = least(_share(comparison, method, d=2) for method in LEADERS)
    for method in [*LAGGARDS, "lhd-joseph"]:
        text = f"{method} is behind the four new methods and voronoi in 2-D (ratio to the weakest)"
        claim = below(text, source, ours=ratio(_share(comparison, method, d=2), weakest_leader), bound=1)
        yield claim.supporting(conclusions.AHEAD_OF_USUAL)


def low_discrepancy_sequences(comparison: pd.DataFrame) -> Iterator[Claim]:
    """Yield section 4.3's claim of "relatively good" projections. It has no number, so we read: better than chance."""
    for method in ("halton", "sobol"):
        for d in DIMENSIONS:
            sequence = _share(comparison, method, d, metric="projected")
            chance = _share(comparison, "random", d, metric="projected")
            text = f"{method} is non-collapsing: its projected distance over random's in {d}-D"
            yield above(text, "Section 4.3", ours=ratio(sequence, chance), bound=1)


def trade_off(sweep: pd.DataFrame, option: str, source: str) -> Iterator[Claim]:
    """Yield the claims of Figure 9 or 10: a larger option gives up intersite distance for projected distance."""
    middle = 0.5

    def change_in(metric: str) -> Estimate:
        at_middle = lookup(sweep, metric=metric, **{option: middle})
        at_zero = lookup(sweep, metric=metric, **{option: 0})
        return difference(at_middle, at_zero)

    text = f"Raising {option} from 0 to {middle} lowers the intersite distance (change)"
    yield below(text, source, ours=change_in("intersite"), bound=0).supporting(conclusions.TRADE_OFF)

    text = f"Raising {option} from 0 to {middle} raises the projected distance (change)"
    yield above(text, source, ours=change_in("projected"), bound=0).supporting(conclusions.TRADE_OFF)


def granularity(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim that our methods have the properties that Table 2 lists."""
    ours = table.set_index("method")
    matching = sum(tuple(ours.loc[method]) == listed for method, listed in GRANULARITY.items())
    yield equal("Methods whose granularity is as listed", "Table 2", published=len(GRANULARITY), ours=matching)


def nested_hypercubes(by_size: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims that lhd-nested is Latin only at 2^p + 1 points, and that its quality falls in steep steps."""
    nested = where(by_size, method="lhd-nested", metric="projected")
    is_latin = np.isclose(nested["value"], 2 / (nested["n"] - 1))
    # The last such size within 144 points is 2^7 + 1.
    expected_sizes = {2**p + 1 for p in range(8)}
    wrong_sizes = expected_sizes.symmetric_difference(nested["n"][is_latin])
    text = "Sizes at which lhd-nested is Latin but n is not 2^p + 1, or the reverse"
    yield equal(text, "Section 5.1, Table 2", published=0, ours=len(wrong_sizes))

    relative_fall = _steepest_fall(by_size, "lhd-nested") / _steepest_fall(by_size, "optimizer-intersite")
    text = "lhd-nested's steepest fall in intersite distance, over optimizer-intersite's"
    yield above(text, "Figure 12", ours=exact(relative_fall), bound=1)


def _steepest_fall(by_size: pd.DataFrame, method: str) -> float:
    """Return the largest factor by which one more point lowers the intersite distance, from ten points on."""
    curve = where(by_size, method=method, metric="intersite")
    distances = curve["value"][curve["n"] >= 10].to_numpy()
    return float((distances[:-1] / distances[1:]).max())


def greedy_choice(four_points: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim of Figure 5, that the best next point need not lead to the best design."""
    scores = four_points.groupby("panel")[["intersite", "projected"]].first()
    # Equation 2 with n = 4 and d = 2, without the halves, which cancel in the ratio.
    criterion = (5**0.5 - 1) * scores["intersite"] + 5 * scores["projected"]
    text = "The greedy third point gives a worse four-point design (ratio of Equation 2)"
    yield below(text, "Figure 5", ours=exact(criterion["greedy"] / criterion["patient"]), bound=1)

"""The claims of the thesis. Those on its figures are here, and those on its tables in `table_claims`."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from experiments.analysis.estimates import Estimate, exact, geometric_mean, greatest, least, mean, ratio
from experiments.analysis.tidy import TableLookup, estimates_in, lookup, where
from experiments.analysis.two_samples import against_value
from experiments.analysis.verdicts import TARGET, Claim, above, at_most, below, near, within_factor
from experiments.papers.thesis import collapse, conclusions, published
from experiments.papers.thesis.table_claims import ERROR_FACTOR, RANGES_WITHHELD, WITHHELD, final_errors, sample_counts

# By dimension: the figure that varies k for mc-intersite-proj-th.
_THRESHOLD_FIGURE = {2: "Figure 2.20", 3: "Figure 2.23"}
# Figure 2.14's values are given to two decimals.
_VOLUME_ERROR_STEP = 0.01


def build(tables: TableLookup) -> list[Claim]:
    """Return every claim of the study, judged on its tables."""
    claims: list[Claim] = []
    for number in (*published.TABLE.values(), "3.2"):
        claims += sample_counts(tables[f"table-{number}"], source=f"Table {number}")
    claims += final_errors(tables["table-3.1"])
    searches = pd.concat([tables["figure-2.4"], tables["figure-2.5"], tables["figure-2.6"]])
    claims += [claim.supporting(conclusions.MONTE_CARLO) for claim in monte_carlo_against_genetic(searches)]
    # The smoke scale runs these sweeps in 2-D alone.
    for d in sorted(tables["figures-2.20-2.23"]["dimension"].unique().tolist()):
        claims += number_of_candidates(tables["figures-2.19-2.22"], tables["figures-2.20-2.23"], d)
        claims += number_of_boxes(tables["figure-2.26"], d)
    claims += tessellation_cost(tables["figure-2.13"])
    claims += volume_accuracy(tables["figure-2.14"])
    claims += lucky_hypercube(tables["hypercube-errors"])
    claims += too_far_rule(tables["saved-scores"])
    claims += samples_on_the_ridge(tables["ridge-shares"])
    claims += kriging_collapse(tables["collapse-steps"])
    return claims


def monte_carlo_against_genetic(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of section 2.3.2: Monte Carlo search beats a genetic algorithm, and takes less time."""
    monte_carlo = where(table, method="mc-intersite-proj")
    genetic = where(table, method="genetic")
    for metric in ("intersite", "projected", "aggregate"):
        worst_monte_carlo = least(estimates_in(where(monte_carlo, metric=metric)))
        best_genetic = greatest(estimates_in(where(genetic, metric=metric)))
        text = f"The worst Monte Carlo setting beats the best genetic one: {metric} (ratio)"
        yield above(text, "Figures 2.4 and 2.5", ours=ratio(worst_monte_carlo, best_genetic), bound=1)

    gain_from_candidates = _gain_from_effort(monte_carlo)
    text = "More candidates give better designs: the score at the largest k over that at 50"
    yield above(text, "Figure 2.4", ours=gain_from_candidates, bound=1)

    text = "More generations help less than a larger k does (the gain in score, over k's)"
    yield below(text, "Section 2.3.2", ours=ratio(_gain_from_effort(genetic), gain_from_candidates), bound=1)

    generations = genetic["setting"].max()
    longest_genetic = lookup(genetic, metric="seconds", setting=generations)
    quickest_monte_carlo = lookup(monte_carlo, metric="seconds", setting=50)
    text = f"The genetic search of {generations:g} generations takes much longer than Monte Carlo with k = 50 (ratio)"
    claim = above(text, "Figure 2.6", ours=ratio(longest_genetic, quickest_monte_carlo), bound=ERROR_FACTOR)
    yield replace(claim, published="far above 1", tolerance=f"above {ERROR_FACTOR:g}")


def _gain_from_effort(search: pd.DataFrame) -> Estimate:
    """Return a search's aggregate score at its largest setting, over that at its smallest."""
    at_largest = lookup(search, metric="aggregate", setting=search["setting"].max())
    at_smallest = lookup(search, metric="aggregate", setting=search["setting"].min())
    return ratio(at_largest, at_smallest)


def number_of_candidates(weighted: pd.DataFrame, threshold: pd.DataFrame, d: int) -> Iterator[Claim]:
    """Yield the claims that mc-intersite-proj-th (`threshold`) needs far fewer candidates than mc-intersite-proj."""
    source = _THRESHOLD_FIGURE[d]
    rows = where(threshold, metric="intersite", dimension=d)
    largest_k = rows["k"].max()
    gain = ratio(lookup(rows, k=largest_k), lookup(rows, k=50))
    text = f"mc-intersite-proj-th gains little beyond k = 50 in {d}-D (ratio at k = {largest_k})"
    yield near(text, source, published=1, ours=gain, tolerance=0.05)

    lead = ratio(lookup(rows, k=1), lookup(weighted, metric="intersite", dimension=d, k=largest_k))
    text = f"With k = 1 it beats mc-intersite-proj with k = {largest_k} in {d}-D (ratio)"
    yield above(text, source, ours=lead, bound=1)


def number_of_boxes(table: pd.DataFrame, d: int) -> Iterator[Claim]:
    """Yield the claim of Figure 2.26, that beyond some number of boxes optimizer-intersite gains little."""
    rows = where(table, dimension=d)
    enough = published.ENOUGH_BOXES[d]
    best_with_more = greatest(estimates_in(rows[rows["boxes"] > enough]))
    gain = ratio(best_with_more, lookup(rows, boxes=enough))
    text = f"optimizer-intersite gains little beyond {enough} boxes in {d}-D (ratio)"
    yield at_most(text, "Figure 2.26", ours=gain, bound=1.05)


def tessellation_cost(times: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim of Figure 2.13, that Qhull's time grows faster with the inputs than with the points."""
    *_, with_one_input_fewer, with_most_inputs = where(times, n=100)["value"].to_numpy()
    input_factor = with_most_inputs / with_one_input_fewer
    in_4d = where(times, inputs="4-D").set_index("n")["value"]
    doubling_factor = in_4d.loc[100] / in_4d.loc[50]
    text = "For Qhull one more input costs more than twice the points do (ratio of the factors)"
    yield above(text, "Figure 2.13", ours=exact(input_factor / doubling_factor), bound=1)


def volume_accuracy(errors: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Figure 2.14 on the error of the estimated volumes of 100 Voronoi cells."""
    (fewest, bound), *values = published.VOLUME_ERRORS.items()
    beeq = where(errors, metric="beeq")
    text = f"The Voronoi estimate's BEEQ with {fewest} random points a point"
    yield below(text, "Figure 2.14", ours=lookup(beeq, probes=fewest * published.VOLUME_CELLS), bound=bound)
    for points_per_cell, value in values:
        # The smoke scale has no row for the larger number.
        for ours in estimates_in(where(beeq, probes=points_per_cell * published.VOLUME_CELLS)):
            text = f"Its BEEQ with {points_per_cell:,} random points a point"
            tolerance = round(max((ERROR_FACTOR - 1) * value, _VOLUME_ERROR_STEP / 2), 4)
            claim = near(text, "Figure 2.14", published=value, ours=ours, tolerance=tolerance)
            yield claim.tested(against_value(ours, value, published.REPLICATES, _VOLUME_ERROR_STEP))


def lucky_hypercube(errors: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim of Figure 2.35, that one optimal hypercube misses the LNA's ridge and the next one hits it."""
    (fewer, high_error), (more, low_error) = published.HYPERCUBE_ERRORS.items()
    # The smoke scale has neither size.
    if errors.empty:
        return
    by_size = errors.pivot_table(index=["replicate", "needed"], columns="n", values="error").reset_index()
    ours = geometric_mean(by_size.assign(ratio=by_size[fewer] / by_size[more]), "ratio")
    theirs = round(high_error / low_error, 1)
    text = f"The error on the LNA from the hypercube of {fewer} points, over that from {more}"
    claim = within_factor(text, "Figure 2.35", published=theirs, ours=ours, factor=ERROR_FACTOR)
    # So the thesis's value is no further replicate of ours, and there is no test of chance.
    claim = claim.remarked("The thesis has the catalogue's two designs, and ours are lhd-maximin's.")
    yield claim.reconstructed(WITHHELD["lna"])


def too_far_rule(saved: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim of Figure 3.11 on the share of neighbourhood scores that need not be computed."""
    (ours,) = estimates_in(saved)
    (theirs,) = published.SAVED_SCORES.values()
    text = f'Share of the scores that the "too far" rule saves at {saved["n"].item()} points'
    claim = near(text, "Figure 3.11", published=theirs, ours=ours, tolerance=0.1)
    claim = claim.tested(against_value(ours, theirs, replicates=1, step=0.1))
    yield claim.reconstructed("The thesis names neither the function nor the dimension; ours is Peaks in 2-D.")


def samples_on_the_ridge(runs: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Figure 3.18: model-error crowds the ridge with M-ANN, and with N-ANN some run misses it."""
    # With fewer points, the first design outweighs those that model-error chose.
    if runs["n"].max() < published.LAST_SIZE:
        return
    ours = mean(where(runs, case="network"), "over_its_share")
    text = "With M-ANN, model-error's share of samples on the ridge, over the ridge's share of the volume"
    yield above(text, "Figure 3.18", ours=ours, bound=1).reconstructed(RANGES_WITHHELD)

    least_share = exact(where(runs, case="light-network")["over_its_share"].min())
    text = "With N-ANN, the least share of samples on the ridge in any run, over the ridge's share of the volume"
    claim = below(text, "Figure 3.18", ours=least_share, bound=1).reconstructed(RANGES_WITHHELD)
    yield claim.supporting(conclusions.MODEL_ERROR)


def kriging_collapse(steps: pd.DataFrame) -> Iterator[Claim]:
    """Yield Figure 4.2's claims that the error falls, rises and goes on rising, and our target that ours falls."""
    of_toolbox = where(steps, kriging=collapse.TOOLBOX)
    texts = [f"Kriging's error with {row.n} samples, over that with {row.earlier}" for row in of_toolbox.itertuples()]
    first, *later = zip(texts, estimates_in(of_toolbox), strict=True)
    yield below(first[0], "Figure 4.2", ours=first[1], bound=1)
    for text, ours in later:
        yield above(text, "Figure 4.2", ours=ours, bound=1).supporting(conclusions.COLLAPSE)

    worst_step = greatest(estimates_in(where(steps, kriging=collapse.OUR_DEFAULT)))
    yield below("The worst such step of our default Kriging", TARGET, ours=worst_step, bound=1)

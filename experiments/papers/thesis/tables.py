"""The tables of the study: sample counts, errors, and the sweeps of chapter 2. Distances are on [-1, 1]^d."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

import testfunctions
from designs import metrics
from designs.support.arrays import Floats
from experiments.analysis import counts
from experiments.analysis.estimates import geometric_mean
from experiments.analysis.recipes import Recipe, Recipes, Rows, several
from experiments.analysis.tidy import Tables, scored, summarise, summarise_each, where
from experiments.engine.measures.sample_count import dense_test_set
from experiments.papers.thesis import geometry_pictures, lola_pictures, published

# The ridge of the 3-D LNA is taken as this share of its volume, where its output is largest.
RIDGE_SHARE = 0.1

_SEARCH_LABELS = {"genetic": "GA, {} generations", "mc-intersite-proj": "Monte Carlo, k = {}"}


def all_runs(chapter_2_curves: pd.DataFrame, chapter_3_curves: pd.DataFrame) -> pd.DataFrame:
    """Return the count of samples of every run of a design that grows until it meets a target."""
    return pd.concat([counts.runs_to_target(chapter_2_curves), counts.runs_to_target(chapter_3_curves)])


def chapter_2_counts(one_shot_curves: pd.DataFrame, sequential_curves: pd.DataFrame) -> Tables:
    """Return Tables 2.3 to 2.5: the samples that each method needs on Ackley's Path, the LNA and the truss."""
    sequential_runs = counts.runs_to_target(sequential_curves)
    ours = pd.concat([counts.one_shot_counts(one_shot_curves), counts.sequential_counts(sequential_runs)])
    table = _with_published(ours, published.CHAPTER_2, published.INPUT_BASED)
    return {f"table-{number}": where(table, case=case) for case, number in published.TABLE.items()}


def chapter_3_counts(curves: pd.DataFrame) -> pd.DataFrame:
    """Return Table 3.2: the samples that each method needs on Peaks, the LNA and Shekel."""
    runs = counts.runs_to_target(curves)
    return _with_published(counts.sequential_counts(runs), published.CHAPTER_3, published.SAMPLERS)


def final_errors(curves: pd.DataFrame) -> pd.DataFrame:
    """Return Table 3.1: the error at the last size for each type of model, and its mean over the types as "total"."""
    by_model = curves[curves["n"] == curves["n"].max()]
    totals = by_model.groupby(["method", "replicate", "needed", "n"], as_index=False)["error"].mean()
    errors = pd.concat([by_model, totals.assign(case="total")])
    deviations = errors.groupby(["case", "method"])["error"].std().rename("sd").reset_index()
    ours = summarise(errors, ["case", "method", "n"], "error").merge(deviations)
    return _with_published(ours, published.FIXED_SIZE, published.SAMPLERS)


def _with_published(ours: pd.DataFrame, theirs: Mapping[str, Sequence[tuple]], methods: list[str]) -> pd.DataFrame:
    """Return our rows in the thesis's order, with its mean and deviation. A mean with no deviation is a lower bound."""
    rows = []
    for case, results in theirs.items():
        for method, (mean, deviation) in zip(methods, results, strict=True):
            rows.append({"case": case, "method": method, "published": mean, "published_sd": deviation})
    table = pd.DataFrame(rows)
    table["published_is_bound"] = table["published_sd"].isna()
    return table.merge(ours, on=["case", "method"])


def error_curves(curves: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 3.17: each run's error at each size, with the published mean at 800 points for its kind of run."""
    table = curves[["method", "case", "replicate", "n", "error"]].rename(columns={"error": "value"})
    means = {
        (case, method): mean
        for case, results in published.FIXED_SIZE.items()
        for method, (mean, _) in zip(published.SAMPLERS, results, strict=True)
    }
    return table.assign(published=[means[key] for key in zip(table["case"], table["method"], strict=True)])


def ridge_shares(curves: pd.DataFrame) -> pd.DataFrame:
    """Return, for each of model-error's runs with a network, how many times its share of the samples the ridge has."""
    function = testfunctions.get(published.FIXED_SIZE_FUNCTION)
    _, values = dense_test_set(function.name)
    foot_of_ridge = np.quantile(values, 1 - RIDGE_SHARE)
    runs = where(curves.dropna(subset="points"), case=list(published.NETWORKS))
    on_ridge = [np.mean(function.on_unit(np.array(x)) > foot_of_ridge) for x in runs["points"]]
    return runs[["case", "replicate", "needed", "n"]].assign(over_its_share=np.array(on_ridge) / RIDGE_SHARE)


def hypercube_errors(curves: pd.DataFrame) -> pd.DataFrame:
    """Return each maximin hypercube's error on the LNA at Figure 2.35's two sizes, in the thesis's scale."""
    rows = where(curves, case="lna", n=list(published.HYPERCUBE_ERRORS))
    errors = rows["error"] / rows["target"] * published.TARGET_ERROR
    return rows[["replicate", "needed", "n"]].assign(error=errors, published=rows["n"].map(published.HYPERCUBE_ERRORS))


def scores_computed(runs: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 3.11: the neighbourhood scores computed as a design grows, without and with the "too far" rule."""
    table = summarise_each(runs, ["n"], ["without the rule", "with the rule"]).rename(columns={"metric": "rule"})
    without = where(table, rule="without the rule").set_index("n")["value"]
    # The thesis gives the share that is saved, which is set here beside our count without the rule.
    theirs = table["n"].map(without * (1 - without.index.map(published.SAVED_SCORES).to_numpy(float)))
    return table.assign(panel="Peaks on [-5, 5]²", published=theirs.where(table["rule"] == "with the rule"))


def saved_scores(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the share of the scores that the rule has saved by the last size."""
    last = where(runs, n=runs["n"].max())
    return summarise(last.assign(saved=1 - last["with the rule"] / last["without the rule"]), ["n"], "saved")


def collapse_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the geometric mean of each kind of Kriging's error on the LNA, at Figure 4.2's sizes and beyond."""
    return summarise(runs, ["kriging", "n"], lambda rows: geometric_mean(rows, "error")).assign(panel="LNA")


def collapse_steps(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the factor by which each of those errors has changed since the size before, paired by run."""
    by_run = runs.groupby(["kriging", "replicate"])
    steps = runs.assign(earlier=by_run["n"].shift(), factor=runs["error"] / by_run["error"].shift())
    steps = steps.dropna(subset="earlier").astype({"earlier": int})
    return summarise(steps, ["kriging", "earlier", "n"], lambda rows: geometric_mean(rows, "factor"))


def _distances(x: Floats) -> dict[str, float]:
    """Return a design's two distances, and their aggregate by Equation 2.3. The design is in the unit cube."""
    n, d = x.shape
    intersite = 2 * metrics.intersite(x)
    projected = 2 * metrics.projected(x)
    aggregate = (((n + 1) ** (1 / d) - 1) * intersite + (n + 1) * projected) / 2
    return {"intersite": intersite, "projected": projected, "aggregate": aggregate}


def monte_carlo_and_genetic(monte_carlo: pd.DataFrame, genetic: pd.DataFrame) -> Tables:
    """Return Figures 2.4 to 2.6: the scores and the time of each setting of the two searches for the next point."""
    scores = scored(pd.concat([monte_carlo, genetic], ignore_index=True), _distances)
    table = summarise_each(scores, ["method", "setting"], ["intersite", "projected", "aggregate", "seconds"])
    table["label"] = [_SEARCH_LABELS[row.method].format(row.setting) for row in table.itertuples()]
    return {
        "figure-2.4": where(table, metric=["intersite", "projected"]),
        "figure-2.5": where(table, metric="aggregate"),
        "figure-2.6": where(table, metric="seconds").sort_values("value"),
    }


def candidate_sweep(designs: pd.DataFrame) -> pd.DataFrame:
    """Return Figures 2.19 and 2.22, or 2.20 and 2.23: the distances against k, the candidates for each point."""
    scores = scored(designs, _distances).rename(columns={"setting": "k"})
    table = summarise_each(scores, ["method", "dimension", "k"], ["intersite", "projected"])
    table["panel"] = table["metric"] + ", " + table["dimension"].astype(str) + "-D"
    return table


def box_sweep(designs: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 2.26: optimizer-intersite's intersite distance against the number of boxes that it searches."""
    scores = scored(designs, _distances).rename(columns={"setting": "boxes"})
    return summarise(scores, ["dimension", "boxes"], "intersite")


def qhull_times(timings: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 2.13: the seconds for an exact Voronoi tessellation, by dimension and size."""
    inputs = timings["d"].astype(str) + "-D"
    return pd.DataFrame({"panel": "Qhull", "inputs": inputs, "n": timings["n"], "value": timings["seconds"]})


def volume_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 2.14: the error of the estimated Voronoi volumes against the number of random points."""
    table = summarise_each(runs, ["probes"], ["beeq", "mean_relative"]).assign(panel="100 random points in 3-D")
    theirs = (table["probes"] // published.VOLUME_CELLS).map(published.VOLUME_ERRORS)
    return table.assign(published=theirs.where(table["metric"] == "beeq"))


TABLES: Recipes = {
    "runs": Recipe(all_runs, "growing", "toolbox"),
    **several(["table-2.3", "table-2.4", "table-2.5"], chapter_2_counts, "sized", "growing"),
    "table-3.1": Recipe(final_errors, "fixed"),
    "table-3.2": Recipe(chapter_3_counts, "toolbox"),
    "table-3.2-library": Recipe(chapter_3_counts, "adaptive"),
    "ridge-shares": Recipe(ridge_shares, Rows("fixed", method="model-error")),
    "hypercube-errors": Recipe(hypercube_errors, Rows("sized", method="lhd-maximin")),
    "figure-3.11": Recipe(scores_computed, "too-far"),
    "saved-scores": Recipe(saved_scores, "too-far"),
    "collapse": Recipe(collapse_errors, "collapse"),
    "collapse-steps": Recipe(collapse_steps, "collapse"),
    "figure-3.17": Recipe(error_curves, "fixed"),
    **several(["figure-2.4", "figure-2.5", "figure-2.6"], monte_carlo_and_genetic, "monte-carlo", "genetic"),
    "figures-2.19-2.22": Recipe(candidate_sweep, Rows("k", method="mc-intersite-proj")),
    "figures-2.20-2.23": Recipe(candidate_sweep, Rows("k", method="mc-intersite-proj-th")),
    "figure-2.26": Recipe(box_sweep, "boxes"),
    "figure-2.13": Recipe(qhull_times, "qhull"),
    "figure-2.14": Recipe(volume_errors, "volumes"),
    **geometry_pictures.TABLES,
    **lola_pictures.TABLES,
}

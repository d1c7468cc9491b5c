"""The tables of the study. sfflhd is compared with each rival replicate by replicate, on the same function."""

from functools import partial

import numpy as np
import pandas as pd

import designs
from designs.stopping import Plateau
from designs.support.seeds import seed_from
from experiments.analysis.recipes import Recipe, Recipes, Rows, several
from experiments.analysis.tidy import Tables, points_table, summarise, summarise_each, where
from experiments.papers.duan import published

# The batches that each of the paper's comparisons is about.
STAGES = {
    "early": range(1, 7),
    "middle": range(7, 12),
    "late": range(12, 17),
    "final": [16],
    "all": range(1, 17),
    # With batches of eight points, every eighth batch completes an orthogonal array.
    "orthogonal": [8, 16],
    "between": [batch for batch in range(1, 17) if batch % 8 != 0],
}
# The columns that identify a comparison of sfflhd with one rival on one problem.
PAIR = ["function", "dimension", "rival"]

# Batches 6 to 19, as positions in a run. Over these an estimate of the error is compared with the true error.
_COMPARED_BATCHES = slice(5, 19)


def _paired(fits: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each error of a rival, with sfflhd's `difference` from it and the `log_ratio` of the two."""
    keys = ["function", "dimension", "replicate", "batch"]
    sfflhd = where(fits, method="sfflhd")[[*keys, "rmse"]]
    rivals = fits[fits["method"] != "sfflhd"].rename(columns={"method": "rival", "rmse": "rival_rmse"})
    pairs = rivals.merge(sfflhd, on=keys)
    pairs["difference"] = pairs["rmse"] - pairs["rival_rmse"]
    pairs["log_ratio"] = np.log(pairs["rmse"] / pairs["rival_rmse"])
    return pairs


def _mean_differences(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the mean of sfflhd's RMSE minus a rival's, for each comparison and batch."""
    table = summarise(_paired(fits), [*PAIR, "batch"], "difference")
    table["significant"] = (table["low"] > 0) | (table["high"] < 0)
    table["panel"] = table["function"] + ", " + table["dimension"].astype(str) + "-D"
    return table


def against_mmdist(fits: pd.DataFrame) -> Tables:
    """Return Figures 3 to 6, which split the differences from mmdist by the kind of function and by batch."""
    table = where(appendix_d(fits), rival="mmdist")
    is_gaussian_process = table["function"].str.startswith("GP")
    is_early = table["batch"].isin(STAGES["early"])
    return {
        "figure-3": table[~is_gaussian_process & is_early],
        "figure-4": table[~is_gaussian_process & ~is_early],
        "figure-5": table[is_gaussian_process & is_early],
        "figure-6": table[is_gaussian_process & ~is_early],
    }


def error_ratios(fits: pd.DataFrame) -> pd.DataFrame:
    """Return sfflhd's error over a rival's, as a geometric mean over each stage's batches and then over replicates.

    The rows of the function "all", with dimension 0, pool all 14 problems.
    """
    pairs = _paired(fits)
    with_pooled = pd.concat([pairs, pairs.assign(function="all", dimension=0)])
    stages = []
    for stage, batches in STAGES.items():
        stages.append(where(with_pooled, batch=list(batches)).assign(stage=stage))
    by_replicate = pd.concat(stages).groupby([*PAIR, "stage", "replicate", "needed"], as_index=False)
    table = summarise(by_replicate["log_ratio"].mean(), [*PAIR, "stage"], "log_ratio")
    table[["value", "low", "high"]] = np.exp(table[["value", "low", "high"]])
    return table


def appendix_d(fits: pd.DataFrame) -> pd.DataFrame:
    """Return Appendix D: every mean difference, with the published one beside it where that is legible."""
    rows = []
    for comparison, values in published.APPENDIX_D.items():
        for batch, value in zip(published.APPENDIX_BATCHES, values, strict=True):
            rows.append((*comparison, batch, value))
    theirs = pd.DataFrame(rows, columns=[*PAIR, "batch", "published"])
    return _mean_differences(fits).merge(theirs, how="left").sort_values([*PAIR, "batch"])


def appendix_d_means(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the mean difference of each comparison over the batches that are legible in Appendix D."""
    legible = where(_paired(fits), batch=list(published.APPENDIX_BATCHES))
    by_replicate = legible.groupby([*PAIR, "replicate", "needed"], as_index=False)
    return summarise(by_replicate["difference"].mean(), PAIR, "difference")


def squared_errors_of_mean(means: pd.DataFrame, function: str) -> pd.DataFrame:
    """Return Table 1 or 2: the mean squared error of each method's estimate of a mean, beside the published one."""
    table = summarise(where(means, case=function), ["method", "batch"], "squared_error")
    theirs = []
    for row in table.itertuples():
        published_row = published.SQUARED_ERRORS[function][row.method]
        theirs.append(published_row[published.BATCHES.index(row.batch)])
    return table.assign(published=theirs)


def bias(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the bias of sfflhd's estimate of a mean (Equation 2), in standard deviations of that estimate."""
    deviation = runs.groupby(["case", "batch"])["error"].transform("std")
    return summarise(runs.assign(bias=runs["error"] / deviation), ["case", "batch"], "bias")


def golden_stage_variance(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the variance of the mean at each golden stage (Equation 5). With no bias, it is the mean squared error."""
    return summarise(runs, ["dimension", "levels"], "squared_error")


def error_estimates(runs: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 9: the two estimates of the availability model's error, and the true error, after each batch."""
    theirs = {"rimse": published.RIMSE, "cv": published.CV, "rmse": published.TRUE_RMSE}
    table = summarise_each(runs, ["batch"], list(theirs)).assign(panel="availability")
    return table.assign(published=[theirs[row.metric].get(row.batch, np.nan) for row in table.itertuples()])


def stopping_rule_minima(runs: pd.DataFrame) -> pd.DataFrame:
    """Return Table 3 for the first run: each estimate's least before the last five batches (1), and in them (2)."""
    run = where(runs, replicate=0)
    rule = Plateau()
    rows = []
    for batch in run["batch"].iloc[rule.window :]:
        row = {"batch": batch}
        for estimate in ("rimse", "cv"):
            before, recent = rule.minima(list(run[estimate].iloc[:batch]))
            row[f"{estimate}1"] = before
            row[f"{estimate}2"] = recent
            row[f"{estimate}_gain_percent"] = 100 * max(1 - recent / before, 0)
        row["rmse"] = run["rmse"].iloc[batch - 1]
        rows.append(row)
    return pd.DataFrame(rows)


def stopping_batches(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each run: its error at batch 16, where each rule stops, and each estimate over the true error.

    A rule that never stops counts as stopping at the last batch.
    """
    rows = []
    for replicate, run in runs.groupby("replicate"):
        at_batch_16 = where(run, batch=16).iloc[0]
        row = {
            "replicate": replicate,
            "needed": at_batch_16["needed"],
            "rmse": at_batch_16["rmse"],
            "unexplained": at_batch_16["unexplained"],
        }
        for estimate, percent in published.STOPS:
            stop = Plateau(percent).first_stop(list(run[estimate]))
            row[f"{estimate} {percent:g}"] = len(run) if stop is None else stop
            over_true_error = run[estimate] / run["rmse"]
            row[f"{estimate} over rmse"] = over_true_error.iloc[_COMPARED_BATCHES].mean()
        rows.append(row)
    return pd.DataFrame(rows)


def example_design(n: int, intermediate_levels: int, small_levels: int) -> pd.DataFrame:
    """Return Figure 1 or 2: the first n points of Example 1 (D = L = 3), with their levels on the three grids."""
    batch_size = 3
    x = designs.generate("sfflhd", n, 3, seed_from("duan", "example 1"), batch_size=batch_size)
    table = points_table(x, run=np.arange(n) + 1, batch=np.arange(n) // batch_size + 1)
    for grid, count in {"big": batch_size, "intermediate": intermediate_levels, "small": small_levels}.items():
        levels = np.ceil(x * count).astype(int)
        if grid != "small":
            # The paper numbers the small grid's levels from 1, and the others' from 0.
            levels -= 1
        table[f"{grid}_levels"] = count
        table[grid] = [" ".join(map(str, point)) for point in levels]
    return table


TABLES: Recipes = {
    "ratios": Recipe(error_ratios, "fits"),
    "appendix-d": Recipe(appendix_d, "fits"),
    "appendix-d-means": Recipe(appendix_d_means, "fits"),
    **several(
        [f"figure-{number}" for number in (3, 4, 5, 6)], against_mmdist, Rows("fits", method=["sfflhd", "mmdist"])
    ),
    "table-1": Recipe(partial(squared_errors_of_mean, function="example5"), Rows("means", dimension=3)),
    "table-2": Recipe(partial(squared_errors_of_mean, function="borehole"), Rows("means", dimension=8)),
    "bias": Recipe(bias, Rows("means", method="sfflhd")),
    "golden-stages": Recipe(golden_stage_variance, "golden"),
    "figure-9": Recipe(error_estimates, "stopping"),
    "table-3": Recipe(stopping_rule_minima, "stopping"),
    "stops": Recipe(stopping_batches, "stopping"),
    "figure-1": Recipe(partial(example_design, n=27, intermediate_levels=3, small_levels=27)),
    "figure-2": Recipe(partial(example_design, n=54, intermediate_levels=9, small_levels=81)),
}

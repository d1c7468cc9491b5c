"""Compares the methods of a user's study by one metric.

A *problem* is a function, a region, or the cube in one dimension. With several models, a "method" here is a design
method together with a model. A score that failed or was refused counts as the worst, so that failing never helps.
"""

import numpy as np
import pandas as pd

from experiments.analysis.two_samples import SIGNIFICANCE_LEVEL
from experiments.engine.faults import OK
from experiments.engine.study.definition import OF_DESIGN, MetricEntry, Study
from experiments.engine.study.tidy_scores import SMALLEST_ERROR, first_reached

# Ranks treat the problems as the sample if there are this many. Otherwise each replicate of each problem is a block.
ENOUGH_PROBLEMS = 5
# Where the study sets no target, each function gets this many.
_TARGETS = 5
_DISTRIBUTION_POINTS = 200


def values_of(scores: pd.DataFrame, study: Study, metric: MetricEntry) -> pd.DataFrame:
    """Return the metric's scores, with the columns problem, method, replicate, n, value and failed."""
    rows = scores[scores["metric"] == metric.label]
    failed = rows["status"] != OK
    worst = -np.inf if metric.higher_is_better else np.inf
    columns = {
        "problem": _problems(rows, metric),
        "method": _methods(rows, study),
        "replicate": rows["replicate"],
        "n": _sizes_asked_for(rows, study),
        "value": rows["value"].mask(failed, worst),
        "failed": failed,
    }
    order = (
        rows.sort_values("dimension", kind="stable").index if metric.kind == OF_DESIGN else _by_function(rows, study)
    )
    return pd.DataFrame(columns).loc[order]


def _by_function(rows: pd.DataFrame, study: Study) -> pd.Index:
    labels = [function.label for function in study.functions]
    return rows.assign(position=rows["function"].map(labels.index)).sort_values("position", kind="stable").index


def _problems(rows: pd.DataFrame, metric: MetricEntry) -> pd.Series:
    dimensions = rows["dimension"].astype(str) + "-D"
    if metric.kind == OF_DESIGN:
        # An adaptive method's designs for all functions of one dimension are pooled.
        return rows["region"].where(rows["region"] != "", dimensions)
    in_one_dimension = rows.groupby("function")["dimension"].transform("nunique") == 1
    return rows["function"].where(in_one_dimension, rows["function"] + ", " + dimensions)


def _methods(rows: pd.DataFrame, study: Study) -> pd.Series:
    if len(study.models) < 2 or (rows["model"] == "").all():
        return rows["method"]
    return rows["model"] if len(study.methods) == 1 else rows["method"] + " + " + rows["model"]


def _sizes_asked_for(rows: pd.DataFrame, study: Study) -> pd.Series:
    """Return each row's n, or the size that `round_down` has lowered it from."""
    asked = rows["n"].copy()
    for d, sizes in rows.groupby("dimension")["n"]:
        choices = np.array(study.sizes_in(int(str(d))))
        asked[sizes.index] = choices[np.searchsorted(choices, sizes)]
    return asked


def _quantile(values: pd.Series, share: float) -> float:
    """Return a quantile, or NaN if it falls among the failures."""
    is_finite = np.isfinite(values)
    largest = np.finfo(float).max / 4
    quantile = np.quantile(values.clip(-largest, largest), share)
    return quantile if values[is_finite].min() <= quantile <= values[is_finite].max() else np.nan


def by_size(values: pd.DataFrame) -> pd.DataFrame:
    """Return the median ("value") and the quartiles ("low", "high") for each problem, method and size."""
    groups = values.groupby(["problem", "method", "n"], sort=False)
    table = pd.DataFrame({"replicates": groups.size(), "failed": groups["failed"].sum()})
    for column, share in (("value", 0.5), ("low", 0.25), ("high", 0.75)):
        table[column] = groups["value"].agg(_quantile, share=share)
    return table.reset_index()[["problem", "method", "n", "value", "low", "high", "replicates", "failed"]]


def by_problem(values: pd.DataFrame) -> pd.DataFrame:
    """Return the medians at the largest size. The rows are the methods or the problems, whichever are more."""
    largest = by_size(values[values["n"] == values.groupby("problem")["n"].transform("max")])
    table = largest.pivot(index="problem", columns="method", values="value")
    table = table.loc[largest["problem"].unique(), largest["method"].unique()]
    return (table.T if table.shape[1] > table.shape[0] else table).rename_axis(columns=None).reset_index()


def mean_ranks(values: pd.DataFrame, higher_is_better: bool) -> pd.DataFrame:
    """Return each method's mean rank over the blocks, the best first, with Friedman's test and Nemenyi's difference.

    Within a block, methods are ranked by their mean rank over the sizes. Only the problems that all methods have count.
    A method with fewer replicates, such as a single stored design, has its median in the others.
    See Demšar (2006), "Statistical comparisons of classifiers over multiple data sets", section 3.2.2.
    """
    by_replicate = values["problem"].nunique() < ENOUGH_PROBLEMS
    block = ["problem", "replicate"] if by_replicate else ["problem"]
    medians = values.groupby([*block, "n", "method"], sort=False)["value"].median().unstack("method")
    medians = medians.fillna(medians.groupby(["problem", "n"]).transform("median"))
    ranks = medians.dropna().rank(axis=1, ascending=not higher_is_better).groupby(block).mean().rank(axis=1)
    table = ranks.mean().sort_values(kind="stable").rename("mean_rank").rename_axis("method").reset_index()
    difference, p = _friedman_and_nemenyi(ranks.to_numpy())
    blocks_are = "pairs of a problem and a replicate" if by_replicate else "problems"
    return table.assign(critical_difference=difference, friedman_p=p, blocks=len(ranks), blocks_are=blocks_are)


def _friedman_and_nemenyi(ranks: np.ndarray) -> tuple[float, float]:
    """Return Nemenyi's critical difference and Friedman's p-value, from a row of ranks for each block."""
    from scipy.stats import chi2, studentized_range

    blocks, methods = ranks.shape
    if blocks == 0 or methods < 2:
        return np.nan, np.nan
    q = studentized_range.ppf(1 - SIGNIFICANCE_LEVEL, methods, np.inf) / np.sqrt(2)
    difference = q * np.sqrt(methods * (methods + 1) / (6 * blocks))
    # This form of Friedman's statistic allows for ties.
    centred = ranks - (methods + 1) / 2
    spread = (centred**2).sum()
    statistic = (methods - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    return float(difference), float(chi2.sf(statistic, methods - 1))


def targets(errors: pd.DataFrame) -> pd.DataFrame:
    """Return some target errors for each problem, in equal ratios from a typical first error to the best last one."""
    rows = []
    for problem, medians in by_size(errors).dropna(subset="value").groupby("problem", sort=False):
        first = medians["value"][medians["n"] == medians["n"].min()].median()
        best = medians["value"].min()
        steps = np.geomspace(max(first, SMALLEST_ERROR), max(best, SMALLEST_ERROR), _TARGETS + 1)
        rows += [(problem, target) for target in steps[1:]]
    return pd.DataFrame(rows, columns=["problem", "target"])


def runs_to_targets(errors: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each curve and each of `targets`, with its runs as "value". They are infinite for a miss."""
    wanted = targets(errors).groupby("problem")["target"].agg(list)
    rows = []
    for (problem, method, _), curve in errors.groupby(["problem", "method", "replicate"], sort=False):
        measured = curve[~curve["failed"]]
        for target in wanted.get(problem, ()):
            runs = first_reached(measured["n"].to_numpy(float), measured["value"].to_numpy(), target)
            rows.append((method, runs))
    return pd.DataFrame(rows, columns=["method", "value"])


def distribution(runs: pd.DataFrame, sizes: pd.Series) -> pd.DataFrame:
    """Return the share of each method's targets that it has reached within so many runs. Misses stay in the count."""
    grid = np.unique(np.concatenate([np.geomspace(sizes.min(), sizes.max(), _DISTRIBUTION_POINTS).round(), sizes]))
    tables = [pd.DataFrame(columns=["method", "runs", "value"])] if runs.empty else []
    for method, values in runs.groupby("method", sort=False)["value"]:
        # A count that is a whole size may come back from logarithms a little above it.
        reached = np.searchsorted(np.sort(values.to_numpy(float)), grid * (1 + 1e-9), side="right")
        tables.append(pd.DataFrame({"method": method, "runs": grid.astype(int), "value": reached / len(values)}))
    return pd.concat(tables)

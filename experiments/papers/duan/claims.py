"""The claims of the paper.

Its comparisons are judged on the ratio of sfflhd's error to a rival's: a geometric mean over the batches concerned,
paired by replicate. Below 1, sfflhd is the better.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean, stdev

import pandas as pd

from experiments.analysis.estimates import Estimate, greatest, least, mean, ratio
from experiments.analysis.tidy import TableLookup, estimates_in, lookup, where
from experiments.analysis.two_samples import against_value
from experiments.analysis.verdicts import (
    Claim,
    above,
    at_least,
    at_most,
    below,
    near,
    ties,
    within_factor,
    within_share,
)
from experiments.papers.duan import conclusions, published

# "As good as" means an error within this factor.
EQUAL = 1.05
# The tolerance of a cell of Table 1 or 2.
MEANS_FACTOR = 1.5

# The relative tolerance of a value of Table 3.
_STOPPING_SHARE = 0.25
_INPUTS_WITHHELD = "The paper does not say which inputs of the borehole it varied."
_HORIZON_WITHHELD = "The paper gives neither the simulation's horizon nor its warm-up."


def build(tables: TableLookup) -> list[Claim]:
    """Return every claim of the study, judged on its tables."""
    ratios = tables["ratios"]
    return [
        *borehole_example(ratios),
        *rastrigin_example(ratios),
        *gaussian_process_example(ratios),
        *other_rivals(ratios),
        *appendix_d(tables["appendix-d-means"]),
        *squared_errors_of_mean(tables["table-1"], "example5"),
        *squared_errors_of_mean(tables["table-2"], "borehole"),
        *(claim.supporting(conclusions.MEANS) for claim in unbiasedness(tables["bias"])),
        *variance_at_golden_stages(tables["golden-stages"]),
        *(claim.reconstructed(_HORIZON_WITHHELD) for claim in stopping_rules(tables["stops"])),
    ]


def _over_mmdist(ratios: pd.DataFrame, function: str, d: int, stage: str = "all") -> Estimate:
    return lookup(ratios, rival="mmdist", function=function, dimension=d, stage=stage)


def _beats_mmdist(ratios: pd.DataFrame, source: str, function: str, d: int) -> Claim:
    text = f"sfflhd's error over mmdist's: {function}, {d}-D"
    conclusion = conclusions.MANY_INPUTS if d >= 6 else conclusions.FEW_INPUTS
    return below(text, source, ours=_over_mmdist(ratios, function, d), bound=1).supporting(conclusion)


def borehole_example(ratios: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Example 2: sfflhd matches mmdist in 4-D, and beats it in 6 and 8-D."""
    source = "Section 4.1, Example 2"
    text = "mmdist is as good as sfflhd: borehole, 4-D"
    tie = ties(text, source, ours=_over_mmdist(ratios, "borehole", d=4), factor=EQUAL)
    yield tie.reconstructed(_INPUTS_WITHHELD).supporting(conclusions.FEW_INPUTS)
    yield _beats_mmdist(ratios, source, "borehole", d=6).reconstructed(_INPUTS_WITHHELD)
    yield _beats_mmdist(ratios, source, "borehole", d=8)


def rastrigin_example(ratios: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Example 3: sfflhd beats mmdist in 6 and 8-D, but falls behind it in 4-D."""
    source = "Section 4.1, Example 3"
    for d in (6, 8):
        yield _beats_mmdist(ratios, source, "Rastrigin", d)
    early = _over_mmdist(ratios, "Rastrigin", d=4, stage="early")
    text = "The two are alike early on: Rastrigin, 4-D"
    yield ties(text, source, ours=early, factor=EQUAL).supporting(conclusions.FEW_INPUTS)
    late = _over_mmdist(ratios, "Rastrigin", d=4, stage="late")
    text = "mmdist is better late on: Rastrigin, 4-D"
    yield above(text, source, ours=late, bound=1).supporting(conclusions.FEW_INPUTS)


def gaussian_process_example(ratios: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Example 4: sfflhd beats mmdist in many dimensions, and by less on rough surfaces."""
    source = "Section 4.1, Example 4"
    smooth = "GP θ=5"
    rough = "GP θ=15"
    for d in (6, 8):
        yield _beats_mmdist(ratios, source, smooth, d)
    for d in (2, 4):
        text = f"mmdist is comparable or better: {smooth}, {d}-D"
        claim = at_least(text, source, ours=_over_mmdist(ratios, smooth, d), bound=1 / EQUAL)
        yield claim.supporting(conclusions.FEW_INPUTS)
    for d in (4, 6, 8):
        yield _beats_mmdist(ratios, source, rough, d)
    for d in (6, 8):
        rough_over_smooth = ratio(_over_mmdist(ratios, rough, d), _over_mmdist(ratios, smooth, d))
        text = f"sfflhd's lead shrinks on rough surfaces: ratio at θ=15 over that at θ=5, {d}-D"
        yield above(text, source, ours=rough_over_smooth, bound=1)


def other_rivals(ratios: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of section 4.2, which compares sfflhd with bmmlhd, blhd and rsfflhd."""
    source = "Section 4.2, Appendix D"
    pooled = where(ratios, function="all")
    for stage in ("early", "middle"):
        text = f"sfflhd's error over bmmlhd's in the {stage} batches, over all problems"
        claim = below(text, source, ours=lookup(pooled, rival="bmmlhd", stage=stage), bound=1)
        yield claim.supporting(conclusions.OTHER_BATCHES)
    text = "sfflhd is as good as bmmlhd at the last batch"
    claim = at_most(text, source, ours=lookup(pooled, rival="bmmlhd", stage="final"), bound=EQUAL)
    yield claim.supporting(conclusions.OTHER_BATCHES)

    by_problem = ratios[ratios["function"] != "all"]
    worst = greatest(estimates_in(where(by_problem, rival="bmmlhd", stage="final")))
    text = "sfflhd is as good as bmmlhd at the last batch: its worst ratio on any problem"
    yield at_most(text, source, ours=worst, bound=EQUAL).supporting(conclusions.OTHER_BATCHES).derived()
    worst = greatest(estimates_in(where(by_problem, rival="blhd", stage="all")))
    text = "blhd is never better by more than a tie: sfflhd's worst ratio to it on any problem"
    yield at_most(text, source, ours=worst, bound=EQUAL).supporting(conclusions.OTHER_BATCHES)

    at_arrays = lookup(pooled, rival="rsfflhd", stage="orthogonal")
    text = "rsfflhd is as good as sfflhd where both are orthogonal arrays"
    yield ties(text, source, ours=at_arrays, factor=EQUAL).supporting(conclusions.LATIN_BATCHES)
    between_arrays = lookup(pooled, rival="rsfflhd", stage="between")
    text = "sfflhd's error over rsfflhd's at the other batches"
    yield below(text, source, ours=between_arrays, bound=1).supporting(conclusions.LATIN_BATCHES)
    text = "That gain is substantial: it is more than what counts as a tie"
    yield below(text, source, ours=between_arrays, bound=1 / EQUAL).supporting(conclusions.LATIN_BATCHES).derived()


def appendix_d(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield a claim on the mean of each legible row of Appendix D.

    The tolerance is half of that mean, or the standard deviation of the row's own entries if that is more.
    """
    for (function, d, rival), values in published.APPENDIX_D.items():
        row_mean = fmean(values)
        tolerance = max(abs(row_mean) / 2, stdev(values))
        ours = lookup(table, function=function, dimension=d, rival=rival)
        claim = near(
            text=f"sfflhd's RMSE minus {rival}'s, over batches 7 to 13: {function}, {d}-D",
            source="Appendix D",
            published=_rounded(row_mean, significant_digits=3),
            ours=ours,
            tolerance=_rounded(tolerance, significant_digits=2),
        )
        if function == "borehole" and d < 8:
            claim = claim.reconstructed(_INPUTS_WITHHELD)
        yield claim.tested(against_value(ours, row_mean, published.APPENDIX_REPLICATES))


def _rounded(value: float, significant_digits: int) -> float:
    return float(f"{value:.{significant_digits}g}")


def squared_errors_of_mean(table: pd.DataFrame, function: str) -> Iterator[Claim]:
    """Yield a claim on each cell of Table 1 or 2, and section 4.4's claim that sfflhd is the best at every batch."""
    source = published.TABLE[function]
    for row, ours in zip(table.itertuples(), estimates_in(table), strict=True):
        text = f"Squared error of {row.method}'s mean of {function} at batch {row.batch}"
        claim = within_factor(text, source, published=row.published, ours=ours, factor=MEANS_FACTOR)
        claim = replace(claim, misprint=published.MISPRINTS.get((function, row.method, row.batch), ""))
        yield claim.tested(against_value(ours, row.published, published.MEAN_REPLICATES, _last_digit(row.published)))
    for batch in published.BATCHES:
        rows = where(table, batch=batch)
        best_rival = least(estimates_in(rows[rows["method"] != "sfflhd"]))
        over_best_rival = ratio(lookup(rows, method="sfflhd"), best_rival)
        text = f"sfflhd's mean of {function} is the best at batch {batch} (squared error over the best rival's)"
        # The errors are squared, so the factor is too.
        claim = at_most(text, f"Section 4.4, {source}", ours=over_best_rival, bound=EQUAL**2)
        yield claim.supporting(conclusions.MEANS)
    first_batch = where(table, batch=1)
    over_shuffled = ratio(lookup(first_batch, method="sfflhd"), lookup(first_batch, method="rsfflhd"))
    text = f"sfflhd's squared error of the mean of {function} over rsfflhd's, at batch 1"
    claim = below(text, f"Section 4.4, {source}", ours=over_shuffled, bound=1 / EQUAL**2)
    yield claim.supporting(conclusions.LATIN_BATCHES).derived()


def _last_digit(value: float) -> float:
    """Return the step to which an entry of Table 1 or 2 is rounded: three decimals, or six for the smallest."""
    return 1e-3 if value >= 1e-3 else 1e-6


def unbiasedness(bias: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim of Equation 2, that sfflhd's sample mean is unbiased after any batch."""
    for row, ours in zip(bias.itertuples(), estimates_in(bias), strict=True):
        text = f"Bias of sfflhd's mean of {row.case} at batch {row.batch}, in standard deviations"
        yield near(text, "Proposition 2, Equation 2", published=0, ours=ours, tolerance=0.1)


def variance_at_golden_stages(variances: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claim of Equation 5, that the variance of the mean falls as the levels to the power −d − 2."""
    for d, stages in variances.groupby("dimension"):
        *_, last_but_one, last = estimates_in(stages)
        # The levels double from one stage to the next.
        power = ratio(last, last_but_one).transformed(_finite_log2)
        text = f"The power of the levels in the variance at golden stages, {d}-D"
        yield near(text, "Proposition 2, Equation 5", published=-d - 2, ours=power, tolerance=0.5)


def _finite_log2(value: float) -> float:
    """Return the logarithm to base 2, with a tiny number in place of 0, which can be an interval's lower limit."""
    return math.log2(1e-300 if value == 0 else value)


def stopping_rules(runs: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims of Table 3 and section 5: where the rules stop, and how good the model is by then."""
    for claim in _values_of_one_run(runs):
        assert not isinstance(claim.published, str)
        yield claim.tested(against_value(claim.ours, claim.published, replicates=1))
    yield below("RIMSE understates the true error (ratio)", "Section 5", ours=mean(runs, "rimse over rmse"), bound=1)
    text = "Cross-validation overstates the true error (ratio)"
    yield above(text, "Section 5", ours=mean(runs, "cv over rmse"), bound=1)


def _values_of_one_run(runs: pd.DataFrame) -> Iterator[Claim]:
    """Yield a claim on each number that the paper gives of its one run."""
    for (estimate, percent), batch in published.STOPS.items():
        stop = mean(runs, f"{estimate} {percent:g}")
        text = f"The batch at which the {estimate.upper()} rule stops, with p = {percent:g}"
        yield within_share(text, "Table 3", published=batch, ours=stop, share=_STOPPING_SHARE)
    rmse = mean(runs, "rmse")
    yield within_share("RMSE at batch 16", "Table 3", published.RMSE_AT_BATCH_16, ours=rmse, share=_STOPPING_SHARE)
    text = "Share of the variance unexplained at batch 16"
    unexplained = mean(runs, "unexplained")
    yield within_factor(text, "Section 5", published.UNEXPLAINED_AT_BATCH_16, ours=unexplained, factor=1.5)

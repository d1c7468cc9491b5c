"""The claims of the paper. It ran each search once, so each value is also tested as one more of our runs."""

from collections.abc import Iterator

import pandas as pd

from experiments.analysis.estimates import exact, greatest, ratio
from experiments.analysis.tidy import TableLookup, estimates_in, lookup, where
from experiments.analysis.two_samples import against_value, against_value_in_logs
from experiments.analysis.verdicts import TARGET, Claim, at_least, at_most, below, near, within_factor, within_share
from experiments.papers.viana import conclusions, published

# The relative tolerance of an optimised φp or U.
OPTIMISED_SHARE = 0.05
# The tolerance of times on other hardware, of counts of cycles, and of the φp of one random design.
NOISY_FACTOR = 2
# The paper rounds U to four decimals.
U_ROUNDING = 0.00005
# It truncates φp to five.
PHI_TRUNCATION = 0.00001
# Table 4 has sizes of 5 and 10 points, and from this many on. Its text speaks of the latter as large.
_LARGE = 50


def build(tables: TableLookup) -> list[Claim]:
    """Return every claim of the study, judged on its tables."""
    claims = [
        *evaluation_times(tables["table-2"]),
        *search_times(tables["table-3"]),
        *energies(tables["table-4"]),
        *against_genetic_algorithms(tables["table-4"]),
    ]
    searches = tables["table-5"]
    for n, d in published.SEARCHES:
        for start in published.STARTS:
            claims += search_from_start(searches, n, d, start)
        claims.append(gain_over_structured(searches, n, d))
    claims.append(largest_search_time(searches))
    return claims


def evaluation_times(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield a claim on each ratio of Table 2, and one that the ratio falls as designs grow."""
    ratios = estimates_in(table)
    for row, ours in zip(table.itertuples(), ratios, strict=True):
        text = f"Time of an incremental φp over a full one at {row.size}"
        yield within_factor(text, "Table 2", published=row.published, ours=ours, factor=NOISY_FACTOR)
        text = f"An incremental φp is quicker than a full one at {row.size} (ratio)"
        yield below(text, "Table 2", ours=ours, bound=1).supporting(conclusions.INCREMENTAL).derived()
    at_smallest, *_, at_largest = ratios
    text = "The saving grows with size (ratio at 100×10 over that at 12×4)"
    yield below(text, "Table 2", ours=ratio(at_largest, at_smallest), bound=1).supporting(conclusions.INCREMENTAL)


def search_times(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield our own target for each size of Table 3: to take no longer than the paper did on its old hardware."""
    for row, ours in zip(table.itertuples(), estimates_in(table), strict=True):
        text = f"Seconds for ESEA at {row.size}, against Table 3's on a 1 GHz Pentium III"
        yield at_most(text, TARGET, ours=ours, bound=row.published)


def energies(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield the claims on ESEA's column of Table 4, and our own target that lhd-maximin match the best column."""
    for (n, d), results in published.ENERGY.items():
        size = published.label(n, d)
        evaluations, energy = results[published.ALGORITHMS.index("ESEA")]

        ours = lookup(table, size=size, method="esea", metric="U")
        claim = within_share(f"ESEA's U at {size}", "Table 4", published=energy, ours=ours, share=OPTIMISED_SHARE)
        yield claim.tested(against_value(ours, energy, replicates=1, step=2 * U_ROUNDING))

        ours = lookup(table, size=size, method="esea", metric="evaluations")
        text = f"ESEA's evaluations at {size}"
        claim = within_factor(text, "Table 4", published=evaluations, ours=ours, factor=NOISY_FACTOR)
        yield claim.tested(against_value_in_logs(ours, evaluations, replicates=1))

        lowest_energy = min(their_energy for _, their_energy in results)
        ours = lookup(table, size=size, method="lhd-maximin")
        text = f"lhd-maximin's U at {size}, against the best column of Table 4"
        yield at_most(text, TARGET, ours=ours, bound=lowest_energy + U_ROUNDING)


def against_genetic_algorithms(table: pd.DataFrame) -> Iterator[Claim]:
    """Yield section 6.1's claims that on large designs ESEA is cheaper than genetic search, and nearly as good."""
    source = "Section 6.1, Table 4"
    for (n, d), (*genetic, _) in published.ENERGY.items():
        if n < _LARGE:
            continue
        size = published.label(n, d)
        rows = where(table, size=size, method="esea")
        fewest_evaluations, lowest_energy = map(min, zip(*genetic, strict=True))

        ours = lookup(rows, metric="evaluations").scaled(1 / fewest_evaluations)
        text = f"ESEA's evaluations at {size}, over the fewest of a genetic algorithm"
        yield below(text, source, ours=ours, bound=1).supporting(conclusions.AFFORDABLE).derived()

        # The paper's own ESEA is the measure of "slightly worse".
        their_energy = published.ENERGY[n, d][-1][1]
        bound = round(their_energy / lowest_energy * (1 + OPTIMISED_SHARE), 3)
        ours = lookup(rows, metric="U").scaled(1 / lowest_energy)
        text = f"ESEA's U at {size}, over the lowest of a genetic algorithm"
        yield at_most(text, source, ours=ours, bound=bound).supporting(conclusions.AFFORDABLE).derived()


def search_from_start(table: pd.DataFrame, n: int, d: int, start: str) -> Iterator[Claim]:
    """Yield the claims on one search of Table 5: its initial φp, its final φp and its cycles."""
    size = published.label(n, d)
    theirs = published.search_result(n, d, start)
    rows = where(table, size=size, start=start)
    which_search = f"at {size} from the {start} start"

    initial = lookup(rows, metric="initial_phi")
    text = f"Initial φp {which_search}"
    if start == "random":
        claim = within_factor(text, "Table 5", published=theirs["initial_phi"], ours=initial, factor=NOISY_FACTOR)
        yield claim.tested(against_value(initial, theirs["initial_phi"], replicates=1, step=PHI_TRUNCATION))
    else:
        # The other starts are not random, so even one replicate gives their φp exactly.
        yield near(
            text, "Table 5", published=theirs["initial_phi"], ours=exact(initial.value), tolerance=PHI_TRUNCATION
        )

    final = lookup(rows, metric="final_phi")
    text = f"Final φp {which_search}"
    claim = within_share(text, "Table 5", published=theirs["final_phi"], ours=final, share=OPTIMISED_SHARE)
    yield claim.tested(against_value(final, theirs["final_phi"], replicates=1, step=PHI_TRUNCATION))

    cycles = lookup(rows, metric="cycles")
    text = f"Cycles {which_search}"
    claim = within_factor(text, "Table 5", published=theirs["cycles"], ours=cycles, factor=NOISY_FACTOR)
    yield claim.tested(against_value(cycles, theirs["cycles"], replicates=1, step=1))


def gain_over_structured(table: pd.DataFrame, n: int, d: int) -> Claim:
    """Return section 6.2's claim that ESEA gains nothing from a structured start in 2-D, and little otherwise."""
    size = published.label(n, d)
    rows = where(table, size=size, start="structured")
    initial = lookup(rows, metric="initial_phi")
    share_kept = lookup(rows, metric="final_phi").scaled(1 / initial.value)
    if d == 2:
        text = f"ESEA cannot improve the structured design at {size} (φp kept)"
        return at_least(text, "Section 6.2", ours=share_kept, bound=1 - 1e-6).supporting(conclusions.OPTIMAL_IN_2D)

    theirs = published.search_result(n, d, "structured")
    their_share = theirs["final_phi"] / theirs["initial_phi"]
    # The paper gives no measure of "small", so the gain may be as large as that in its own table.
    text = f"ESEA improves the structured design at {size} no more than in the paper's table (φp kept)"
    remark = f"That table keeps {their_share:.2f} of φp, which the paper calls a small improvement."
    claim = at_least(text, "Section 6.2", ours=share_kept, bound=round(their_share * (1 - OPTIMISED_SHARE), 3))
    return claim.remarked(remark).supporting(conclusions.NEARLY_OPTIMAL).derived()


def largest_search_time(table: pd.DataFrame) -> Claim:
    """Return our own target that the largest search of Table 5 take at most a minute."""
    slowest = greatest(estimates_in(where(table, size="1024×5", metric="seconds")))
    text = "Seconds for ESEA at 1024×5, from the slowest start (the paper: 8 hours)"
    return at_most(text, TARGET, ours=slowest, bound=60)

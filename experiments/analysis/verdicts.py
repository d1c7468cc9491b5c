"""A published claim beside our estimate, and the one rule that gives every claim its verdict.

A study makes its claims with the functions at the end of this module, such as `near` and `below`. Each takes the
claim's `text`, its `source` (the place in the paper, or `TARGET`) and `ours`, which is what we measured.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from doebench.pages.number_format import number
from experiments.analysis.conclusions import NO_CONCLUSION
from experiments.analysis.estimates import Estimate, exact
from experiments.analysis.two_samples import TwoSampleTest
from experiments.engine.cells import Row

# The columns of the claims.csv that gathers all studies.
COLUMNS = [
    "study",
    "claim",
    "source",
    "published",
    "ours",
    "tolerance",
    "replicates",
    "verdict",
    "reason",
    "agreement",
    "firmness",
    "cause",
    "cause_kind",
    "samples",
    "conclusion",
    "counted",
]
VERDICTS = ("reproduced", "differs", "reconstruction", "inconclusive")
AGREEMENTS = ("agrees", "disagrees", "no evidence")
# The source of a measurement that no paper claims. It is kept apart, and counts for no paper.
TARGET = "doebench's target"
# The cause of a disagreement that no experiment has explained.
UNKNOWN = "unknown"
# The cause of a disagreement in a run that left out the experiments on causes.
NOT_TESTED = "not tested"
# The prefix of a cause that removes most of a disagreement, but not all of it.
IN_PART = "mostly: "
# The kinds of cause. A change that was only fitted to the gap is a possibility, and leaves the cause unknown.
MISPRINT = "misprint"
CHANCE = "chance"
DOCUMENTED = "documented"
CONFIRMED = "confirmed"
FITTED_ONLY = "fitted only"
EXPLAINING_KINDS = (CHANCE, MISPRINT, DOCUMENTED, CONFIRMED)
# What the column `samples` says of the two-sample test.
SAME = "may be the same"
DIFFERENT = "differ"
NO_TEST = "no test"

_VERDICT_FOR = {"agrees": "reproduced", "disagrees": "differs", "no evidence": "inconclusive"}
_PUBLISHED_DIGITS = 7


class Agreement(NamedTuple):
    """Whether our value agrees with the published one, and how firmly.

    `outcome` is one of `AGREEMENTS`. `firmness` is "firm" if the whole interval says so. It is "marginal" if only the
    point estimate does, from as many replicates as the source had, and "none" if there is no evidence.
    """

    outcome: str
    firmness: str


class Judgement(NamedTuple):
    """One of `VERDICTS`, and the sentences that justify it."""

    verdict: str
    reason: str


class Cause(NamedTuple):
    """Why we disagree with a claim: the kind of cause, its name, and the sentences of evidence.

    `note` has those of the sentences that hold for the change as a whole: where it is documented, and what it breaks.
    """

    kind: str
    text: str
    evidence: str
    note: str = ""


_NO_EVIDENCE = Agreement("no evidence", "none")
_NO_DISAGREEMENT = Cause("does not apply", "does not apply", "")
# For a run that left out the experiments on causes.
UNTESTED_CAUSE = Cause(NOT_TESTED, NOT_TESTED, "This run left out the experiments on causes.")


@dataclass(frozen=True)
class Claim:
    """A statement that holds if the true value of some quantity lies between `lowest` and `highest`.

    Attributes
    ----------
    text : str
        What is claimed or measured. With `source`, it identifies the claim.
    source : str
        Where the paper says so, or `TARGET`.
    published : float or str
        The published value, or a bound in words.
    ours : Estimate
        What we measured.
    lowest, highest : float
        The range in which the claim holds, with both ends included.
    tolerance : str
        How that range was chosen, in words for the report.
    remark : str
        A fact that the reader needs beside our value. It is never a cause: only an experiment gives one.
    withheld : str
        What the source does not give, if that makes our experiment a reconstruction.
    calibrates : bool
        Whether our reconstruction was fitted to this very value, so that the claim tests nothing.
    is_comparison : bool
        Whether it says only which of two things is larger, or that they tie. Our whole interval must then decide it.
    is_derived : bool
        Whether we made it from values that are claims already. It may support a conclusion, but is not counted.
    conclusion : str
        The paper's conclusion that it supports, if any.
    two_samples : TwoSampleTest, optional
        The test of the paper's sample against ours, where the paper says enough for one.
    misprint : str
        Sentences that show, from the paper's own numbers, that the published value cannot be right.
    cause : Cause, optional
        The change that an experiment showed to remove the disagreement.
    """

    text: str
    source: str
    published: float | str
    ours: Estimate
    lowest: float
    highest: float
    tolerance: str
    remark: str = ""
    withheld: str = ""
    calibrates: bool = False
    is_comparison: bool = False
    is_derived: bool = False
    conclusion: str = ""
    two_samples: TwoSampleTest | None = None
    misprint: str = ""
    cause: Cause | None = None

    def remarked(self, remark: str) -> "Claim":
        """Return the claim with a further remark."""
        return replace(self, remark=f"{self.remark} {remark}".strip())

    def reconstructed(self, withheld: str) -> "Claim":
        """Return the claim as a reconstruction, unless the sentence on what the source withholds is empty."""
        return replace(self, withheld=withheld)

    def supporting(self, conclusion: str) -> "Claim":
        """Return the claim as evidence for one of the paper's conclusions."""
        return replace(self, conclusion=conclusion)

    def derived(self) -> "Claim":
        """Return the claim as one that is made from other claims, and so is not counted again."""
        return replace(self, is_derived=True)

    def tested(self, two_samples: TwoSampleTest | None) -> "Claim":
        """Return the claim with a test of the paper's sample against ours. A value that we fitted to gets none."""
        return replace(self, two_samples=None if self.calibrates else two_samples)

    @property
    def counts(self) -> bool:
        """Whether it counts among a paper's claims."""
        return not self.is_derived and self.source != TARGET

    def agreement(self) -> Agreement:
        """Return whether our value agrees with the published one, and how firmly."""
        ours = self.ours
        if self.calibrates:
            return _NO_EVIDENCE
        wholly_outside = ours.high < self.lowest or ours.low > self.highest
        if wholly_outside or math.isnan(ours.value):
            return Agreement("disagrees", "firm")
        if self._is_unbounded:
            return _NO_EVIDENCE
        wholly_inside = self.lowest <= ours.low and ours.high <= self.highest
        if not wholly_inside and (self.is_comparison or not ours.final):
            return _NO_EVIDENCE
        outcome = "agrees" if self.gap == 0 else "disagrees"
        return Agreement(outcome, "firm" if wholly_inside else "marginal")

    @property
    def disagrees(self) -> bool:
        """Whether the evidence is against the claim."""
        return self.agreement().outcome == "disagrees"

    @property
    def is_within_chance(self) -> bool:
        """Whether the two samples were tested, and may be of one population."""
        return self.two_samples is not None and not self.two_samples.differ

    @property
    def truly_disagrees(self) -> bool:
        """Whether the evidence is against the claim, by more than the paper's own sampling error."""
        return self.disagrees and not self.is_within_chance

    @property
    def relative_gap(self) -> float:
        """The size of `gap` over the larger of our value and the range's nearest end. With one sign, it is below 1."""
        nearest_end = self.ours.value - self.gap
        return abs(self.gap) / max(abs(self.ours.value), abs(nearest_end)) if self.gap else 0.0

    @property
    def gap(self) -> float:
        """How far our value lies above the claim's range. It is negative below the range, and 0 inside."""
        value = self.ours.value
        if self.lowest <= value <= self.highest:
            return 0.0
        nearest_end = min(max(value, self.lowest), self.highest)
        return value - nearest_end

    def judge(self) -> Judgement:
        """Return the verdict and its reason. A reconstruction has that verdict whether or not its values agree."""
        verdict = "reconstruction" if self.withheld else _VERDICT_FOR[self.agreement().outcome]
        sentences = [self.withheld, self._comparison_sentence(), self._samples_sentence(), self.remark]
        if self.disagrees:
            sentences.append(self._why().evidence)
        return Judgement(verdict, " ".join(sentence for sentence in sentences if sentence))

    def row(self) -> Row:
        """Return the claim as a row of its study's claims.csv."""
        judgement = self.judge()
        agreement = self.agreement()
        published = self.published if isinstance(self.published, str) else number(self.published, _PUBLISHED_DIGITS)
        why = self._why() if self.disagrees else _NO_DISAGREEMENT
        return {
            "claim": self.text,
            "source": self.source,
            "published": published,
            "ours": self.ours.value,
            "tolerance": self.tolerance,
            "replicates": self.ours.replicates,
            "verdict": judgement.verdict,
            "reason": judgement.reason,
            "agreement": agreement.outcome,
            "firmness": agreement.firmness,
            "cause": UNKNOWN if why.kind == FITTED_ONLY else why.text,
            "cause_kind": why.kind,
            "samples": NO_TEST if self.two_samples is None else SAME if self.is_within_chance else DIFFERENT,
            "conclusion": self.conclusion or NO_CONCLUSION,
            "counted": self.counts,
            "possibility": why.text if why.kind == FITTED_ONLY else "",
            "cause_note": why.note,
            "p_value": self.two_samples.p_value if self.two_samples else math.nan,
            "low": self.ours.low,
            "high": self.ours.high,
            "lowest": self.lowest,
            "highest": self.highest,
        }

    @property
    def _is_unbounded(self) -> bool:
        """Whether our interval has an infinite limit, as it has after one replicate or a run that fell short."""
        return self.ours.high == math.inf or self.ours.low == -math.inf

    def _comparison_sentence(self) -> str:
        """Say where our value and its interval lie against the tolerance."""
        if self.calibrates:
            return "Our reconstruction was fitted to this value, so it is no test."
        agreement = self.agreement()
        limits = f"{number(self.ours.low)} to {number(self.ours.high)}"
        if agreement == _NO_EVIDENCE and self._is_unbounded:
            return f"The 95% interval, {limits.replace('inf', '∞')}, is open, so it shows no agreement."
        if agreement == _NO_EVIDENCE and self.ours.final:
            return f"The 95% interval, {limits}, spans the limit, so our replicates cannot resolve it."
        if agreement == _NO_EVIDENCE:
            return f"The 95% interval, {limits}, spans the limit; the paper scale has more replicates."
        side = "within" if agreement.outcome == "agrees" else "outside"
        if self.ours.low == self.ours.high:
            return f"Our value is {side} the tolerance."
        if agreement.firmness == "firm":
            return f"The 95% interval, {limits}, is {side} the tolerance."
        return f"The estimate is {side} the tolerance, though the 95% interval, {limits}, spans its limit."

    def _samples_sentence(self) -> str:
        """Say what the test of the paper's sample against ours has found, if there is one."""
        test = self.two_samples
        if test is None:
            return ""
        p_value = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
        if not test.differ:
            return f"The two samples may be the same: {p_value}, from {test.basis}."
        is_close = self.agreement().outcome == "agrees"
        finding = "are close, but not the same" if is_close else "differ by more than chance"
        return f"The two samples {finding}: {p_value}, from {test.basis}."

    def _why(self) -> Cause:
        """Return why we disagree with the paper. What needs no change to our experiment comes first."""
        if self.misprint:
            return Cause(MISPRINT, MISPRINT, self.misprint)
        if self.is_within_chance:
            return Cause(CHANCE, CHANCE, "So chance accounts for the disagreement.")
        return self.cause or Cause(UNKNOWN, UNKNOWN, "" if self.source == TARGET else "The cause is unknown.")


def near(text: str, source: str, published: float, ours: Estimate, tolerance: float) -> Claim:
    """Claim that the value is within ± `tolerance` of the published one."""
    return Claim(
        text=text,
        source=source,
        published=published,
        ours=ours,
        lowest=published - tolerance,
        highest=published + tolerance,
        tolerance=f"±{tolerance:g}",
    )


def within_share(text: str, source: str, published: float, ours: Estimate, share: float) -> Claim:
    """Claim that the value is within a relative tolerance of the published one: a share of 0.05 is ±5%."""
    claim = near(text, source, published, ours, tolerance=abs(published) * share)
    return replace(claim, tolerance=f"±{100 * share:g}%")


def within_factor(text: str, source: str, published: float, ours: Estimate, factor: float) -> Claim:
    """Claim that the value lies between `published / factor` and `published * factor`."""
    return Claim(
        text=text,
        source=source,
        published=published,
        ours=ours,
        lowest=published / factor,
        highest=published * factor,
        tolerance=f"a factor {factor:g}",
    )


def ties(text: str, source: str, ours: Estimate, factor: float) -> Claim:
    """Claim that two things are alike: their ratio, `ours`, lies within this factor of 1."""
    return replace(within_factor(text, source, published=1, ours=ours, factor=factor), is_comparison=True)


def above(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    """Claim that the value is strictly greater than the bound."""
    return _one_sided(text, source, ours, f"above {bound:g}", lowest=math.nextafter(bound, math.inf))


def below(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    """Claim that the value is strictly less than the bound."""
    return _one_sided(text, source, ours, f"below {bound:g}", highest=math.nextafter(bound, -math.inf))


def at_least(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    """Claim that the value is the bound or more."""
    return _one_sided(text, source, ours, f"at least {number(bound, _PUBLISHED_DIGITS)}", lowest=bound)


def at_most(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    """Claim that the value is the bound or less."""
    return _one_sided(text, source, ours, f"at most {number(bound, _PUBLISHED_DIGITS)}", highest=bound)


def equal(text: str, source: str, published: float, ours: float) -> Claim:
    """Claim that a value with no uncertainty, such as a count, is exactly the published one."""
    return Claim(
        text=text,
        source=source,
        published=published,
        ours=exact(ours),
        lowest=published,
        highest=published,
        tolerance="exact",
    )


def _one_sided(
    text: str, source: str, ours: Estimate, published: str, lowest: float = -math.inf, highest: float = math.inf
) -> Claim:
    return Claim(
        text=text,
        source=source,
        published=published,
        ours=ours,
        lowest=lowest,
        highest=highest,
        tolerance="none",
        # One of our own targets is a bound that we chose, and not an order that a paper states.
        is_comparison=source != TARGET,
    )

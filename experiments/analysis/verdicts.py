"""Published claims, and the one rule that gives each its verdict."""

import math
from dataclasses import dataclass, replace

from doebench.pages.numbers import number
from experiments.analysis.estimates import Estimate, exact
from experiments.grid import Row

COLUMNS = ["study", "claim", "source", "published", "ours", "tolerance", "replicates", "verdict", "reason"]
VERDICTS = ("reproduced", "differs", "reconstruction", "inconclusive")


@dataclass(frozen=True)
class Claim:
    """The claim holds if the true value lies between `lowest` and `highest`."""

    text: str
    source: str
    published: float | str
    ours: Estimate
    lowest: float
    highest: float
    tolerance: str
    # Shown if our value is outside the band: what is known of the cause.
    if_differs: str = ""
    # What the source does not give, if that makes our experiment a reconstruction.
    withheld: str = ""

    def explained(self, cause: str) -> "Claim":
        return replace(self, if_differs=cause)

    def reconstructed(self, withheld: str) -> "Claim":
        return replace(self, withheld=withheld)

    def judge(self) -> tuple[str, str]:
        """The interval decides if it lies wholly in or out of the band; else the estimate, once it is final."""
        ours = self.ours
        agrees = self.lowest <= ours.value <= self.highest
        inside = self.lowest <= ours.low and ours.high <= self.highest
        clear = inside or ours.high < self.lowest or ours.low > self.highest
        side = "within" if agrees else "outside"
        interval = f"95% interval, {number(ours.low)} to {number(ours.high)},"
        if ours.low == ours.high:
            verdict, reason = "", f"Our value is {side} the tolerance."
        elif clear:
            verdict, reason = "", f"The {interval} is {side} the tolerance."
        elif ours.final:
            verdict, reason = (
                "",
                f"The estimate is {side} the tolerance, though the {interval} spans its limit.",
            )
        else:
            verdict, reason = (
                "inconclusive",
                f"The {interval} spans the limit; the paper scale has more replicates.",
            )
        verdict = verdict or ("reproduced" if agrees else "differs")
        if verdict == "differs" and self.if_differs:
            reason += f" {self.if_differs}"
        return ("reconstruction", f"{self.withheld} {reason}") if self.withheld else (verdict, reason)

    def row(self) -> Row:
        verdict, reason = self.judge()
        return {
            "claim": self.text,
            "source": self.source,
            "published": self.published if isinstance(self.published, str) else number(self.published, 7),
            "ours": self.ours.value,
            "tolerance": self.tolerance,
            "replicates": self.ours.replicates,
            "verdict": verdict,
            "reason": reason,
            "low": self.ours.low,
            "high": self.ours.high,
            "lowest": self.lowest,
            "highest": self.highest,
        }


def near(text: str, source: str, published: float, ours: Estimate, tolerance: float) -> Claim:
    return Claim(text, source, published, ours, published - tolerance, published + tolerance, f"±{tolerance:g}")


def within_share(text: str, source: str, published: float, ours: Estimate, share: float) -> Claim:
    return replace(near(text, source, published, ours, abs(published) * share), tolerance=f"±{100 * share:g}%")


def within_factor(text: str, source: str, published: float, ours: Estimate, factor: float) -> Claim:
    return Claim(text, source, published, ours, published / factor, published * factor, f"a factor {factor:g}")


def above(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    return Claim(text, source, f"above {bound:g}", ours, math.nextafter(bound, math.inf), math.inf, "none")


def below(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    return Claim(text, source, f"below {bound:g}", ours, -math.inf, math.nextafter(bound, -math.inf), "none")


def at_least(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    return Claim(text, source, f"at least {number(bound, 7)}", ours, bound, math.inf, "none")


def at_most(text: str, source: str, ours: Estimate, bound: float) -> Claim:
    return Claim(text, source, f"at most {number(bound, 7)}", ours, -math.inf, bound, "none")


def equal(text: str, source: str, published: float, ours: float) -> Claim:
    return Claim(text, source, published, exact(ours), published, published, "exact")

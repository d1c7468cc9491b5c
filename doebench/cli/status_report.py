"""What `doebench status` prints: a campaign's counts of runs, and its model's estimated errors."""

import cmath
from collections.abc import Sequence
from typing import Any

from doebench.campaign.campaign import Campaign
from doebench.campaign.stops import Check, worst_output
from doebench.campaign.suspects import suspects_in
from doebench.campaign.worth import Worth

# A fitted noise is shown only if it exceeds both this share of the RMSE and this share of the output's spread.
# Anything less is the jitter that steadies the fit.
_LEAST_NOISE_OVER_RMSE = 0.2
_LEAST_NOISE_OVER_SPREAD = 1e-4


def status_as_data(campaign: Campaign, check: Check | None, worth: Sequence[Worth] = ()) -> dict[str, Any]:
    """Return the status for `--json`. `check` is the estimate of the model's error, if there is one."""
    status = _headline(campaign, check)
    if check:
        status["errors"] = dict(
            zip(campaign.space.modelled_outputs or campaign.outputs, check["by_output"], strict=True)
        )
        status["members"] = check["members"]
    status["outputs"] = check["outputs"] if check else {}
    status["suspects"] = check.get("suspects", []) if check else []
    status["untried"] = check.get("untried", {}) if check else {}
    status["missing"] = _missing_counts(campaign)
    if worth:
        status["worth"] = [each._asdict() for each in worth]
    if costs := campaign.costs():
        status["cost"] = {"spent": costs.spent, "source": costs.source}
    if campaign.space.derivatives:
        status["gradient_faults"] = check["gradient_faults"] if check else []
    status["units"] = campaign.units
    status["versions"] = campaign.versions
    return status


def status_as_rows(campaign: Campaign, check: Check | None, worth: Sequence[Worth] = ()) -> dict[str, Any]:
    """Return the status for a table of keys and values."""
    rows = _headline(campaign, check)
    derivatives = campaign.space.derivatives.names
    missing = _missing_counts(campaign)
    rows |= {f"done without {name}": count for name, count in missing.items() if name not in derivatives}
    if lacking := sum(count for name, count in missing.items() if name in derivatives):
        rows["missing derivatives"] = f"{lacking} of {len(derivatives) * rows['done']}"
    rows |= _worth_rows(campaign, worth)
    if not check:
        return rows
    for suspect in suspects_in(check):
        rows[f"suspect run {suspect.id}, {suspect.output}"] = suspect.verdict
    for name, errors in check["outputs"].items():
        label = f"log {name}" if errors["log"] else name
        rows[f"rmse of {label}"] = errors["rmse"]
        rows[f"rrse of {label}"] = errors["rrse"]
        if _has_real_noise(errors):
            rows[f"noise of {label}"] = errors["noise"]
    return rows


def _worth_rows(campaign: Campaign, worth: Sequence[Worth]) -> dict[str, str]:
    costs = campaign.costs()
    unit = " s" if costs and costs.source == "measured" else ""
    rows = {}
    if costs:
        rows["cost"] = "not known yet" if costs.source == "assumed" else f"{costs.spent:.4g}{unit}, as {costs.source}"
    for each in worth:
        if each.runs is not None:
            is_known = costs is not None and costs.source != "assumed"
            cost = f" at {each.cost:.3g}{unit} each, {each.share_of_cost:.0%} of the cost" if is_known else ""
            rows[f"runs with {each.name}"] = f"{each.runs}{cost}"
        if each.verdict != "finest":
            rows[f"worth of {each.name}"] = each.in_words()
    return rows


def _headline(campaign: Campaign, check: Check | None) -> dict[str, Any]:
    """Return the counts, the settings, and the errors of the output whose error is largest beside its spread."""
    name = None
    errors: Check = {}
    if check:
        name, errors = worst_output(check)
    return {
        **campaign.counts(),
        "method": campaign.method_name,
        "seed": campaign.seed,
        "model": campaign.model,
        "error": errors.get("rmse"),
        "relative_error": errors.get("rrse"),
        "worst_output": name,
    }


def _missing_counts(campaign: Campaign) -> dict[str, int]:
    """Return how many runs are done but lack each output, for the outputs that any lacks."""
    runs = campaign.runs("done")
    counts = {}
    for column, name in enumerate(campaign.outputs):
        count = sum(cmath.isnan(run.outputs[column]) for run in runs)
        if count:
            counts[name] = count
    return counts


def _has_real_noise(errors: Check) -> bool:
    # The spread is the RMSE over the RRSE.
    least_share = max(_LEAST_NOISE_OVER_RMSE, _LEAST_NOISE_OVER_SPREAD / (errors["rrse"] or 1))
    return (errors["noise"] or 0) > errors["rmse"] * least_share

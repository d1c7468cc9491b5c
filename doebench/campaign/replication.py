"""Whether a noisy simulator's next run should repeat a point, or go to a new one.

A replicate and a new point are judged alike, by how much of the model's variance over the region they would remove
(Binois, Huang, Gramacy and Ludkovski 2019). A near tie goes to the replicate, which also measures the noise.
"""

import math
from dataclasses import replace

import numpy as np

from designs.space.space import Space
from designs.support.arrays import Floats
from designs.support.errors import note, quietly
from designs.support.seeds import stream
from designs.surrogates.emulator import Emulator
from designs.surrogates.posterior import posterior_of
from designs.surrogates.threads import one_thread
from doebench.campaign.campaign import Campaign
from doebench.campaign.groups import Group
from doebench.campaign.model import Model
from doebench.campaign.stops import trusted_from
from doebench.runs import Run, now

# A replicate is made if it gains this share of what the best new point would.
_NEAR_TIE = 0.95
# Replicates see no feature that the model has missed, so they get at most this share of the runs.
_MOST_REPLICATED_SHARE = 0.5
_CANDIDATES = 400
_MOST_OUTPUTS = 4
# Until a replicate has told noise from fine detail, the model is asked for signs of it every so many runs.
_RUNS_BETWEEN_LOOKS = 8
# The signs are a nugget of this share of the output's spread, and of this share of its leave-one-out errors.
_LEAST_NOISE_OVER_SPREAD = 0.02
_LEAST_NOISE_OVER_ERROR = 0.6


def run_to_repeat(campaign: Campaign) -> Run | None:
    """Return a finished run whose point should be run again, or None if a new point is better."""
    runs = _at_finest_level(campaign.space, campaign.runs("pending", "done", "failed", "aside"))
    done = [run for run in runs if run.status == "done"]
    if len(done) < trusted_from(campaign.space.d):
        return None
    by_point: dict[tuple[float, ...], list[Run]] = {}
    for run in runs:
        by_point.setdefault(tuple(run.unit), []).append(run)
    replicates = len(runs) - len(by_point)
    is_noisy = any(output.noise is not None for output in campaign.space.declared)
    # Derivatives may be missing, and their noise is no reason to repeat a run.
    count = len(campaign.space.derivatives.values) or None
    by_point = {point: [replace(run, outputs=run.outputs[:count]) for run in same] for point, same in by_point.items()}
    is_noisy |= any(_outputs_differ(same) for same in by_point.values())
    may_test = replicates == 0 and len(runs) % _RUNS_BETWEEN_LOOKS == 0
    if not (is_noisy or may_test) or replicates >= _MOST_REPLICATED_SHARE * len(runs):
        return None

    # A point is repeated only if every run there has given every output.
    repeatable = [same[0] for same in by_point.values() if all(map(_has_worked_or_is_pending, same))]
    repeatable = [run for run in repeatable if run.status == "done"]
    with quietly(), one_thread():
        model = Model(campaign, "emulator")
        model.reuse_searches()
        if not repeatable or not (is_noisy or any(map(_looks_noisy, model.groups))):
            return None
        gains, of_new_point = _gains(model, np.array([run.unit for run in repeatable]))
    best = repeatable[int(gains.argmax())]
    if not is_noisy:
        note(f"The outputs look noisy, so run {best.id} is repeated once to find out. --replicates 1 prevents that.")
        return best
    return best if gains.max() > _NEAR_TIE * of_new_point > 0 else None


def _at_finest_level(space: Space, runs: list[Run]) -> list[Run]:
    return [run for run in runs if space.fidelity_axis is None or run.unit[space.fidelity_axis] >= 0]


def _outputs_differ(runs: list[Run]) -> bool:
    outputs = np.array([run.outputs for run in runs if run.status == "done"])
    return len(outputs) > 1 and bool((np.abs(outputs - outputs[0]) > 1e-9 * np.abs(outputs[0])).any())


def _has_worked_or_is_pending(run: Run) -> bool:
    return run.status == "pending" or (run.status == "done" and bool(np.isfinite(run.outputs).all()))


def _looks_noisy(group: Group) -> bool:
    y = group.data.y[group.data.done]
    errors = np.abs(y - group.surrogate.leave_one_out()[: len(y)])
    assert isinstance(group.surrogate, Emulator)
    noise = group.surrogate.noise_
    is_large = noise > _LEAST_NOISE_OVER_SPREAD * y.std(axis=0)
    return bool((is_large & (noise > _LEAST_NOISE_OVER_ERROR * np.sqrt(np.mean(errors**2, axis=0)))).any())


def _gains(model: Model, points: Floats) -> tuple[Floats, float]:
    """Return the variance that a run at each of these points would remove, and the most that a new point would."""
    history = model.history
    space = model.campaign.space
    rng = stream(model.campaign.seed, history.n, 2)
    probes, new = (space.unit_for_model(history.region.sample(_CANDIDATES, rng)) for _ in range(2))
    candidates = np.vstack([space.unit_for_model(points), new])
    pending = space.unit_for_model(history.x[history.pending]) if history.pending.any() else new[:0]
    gains = np.zeros(len(candidates))
    for group in model.groups:
        posterior = posterior_of(group.surrogate)
        step = math.ceil(len(group.columns) / _MOST_OUTPUTS)
        for column in range(0, len(group.columns), step):
            for weight, process in posterior.latent_processes(column, 1):
                reduction = process.with_pending(pending).variance_reduction(candidates, probes)
                reduction.weigh(process.output_slope(probes) ** 2)
                gains += weight * process.process_variance * reduction.gains()
    return gains[: len(points)], float(gains[len(points) :].max())


def add_replicate(campaign: Campaign, original: Run, simulator: str) -> Run:
    """Store a pending run at the point of a finished one, and return it."""
    with campaign.store.writing() as transaction:
        new_id = transaction.runs()[-1].id + 1
        run = Run(new_id, "pending", original.unit, original.inputs, [], now(), simulator=simulator)
        transaction.put(run)
    return run

"""A campaign's surrogate, and the estimate of its error."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.api import unit_points
from designs.arrays import Floats
from designs.errors import DesignError, listed, warn
from designs.history import History
from designs.seeds import stream
from designs.space.space import Values
from designs.stopping import rimse
from designs.surrogates import catalogue
from designs.surrogates.assessment import Assessment, assess
from designs.surrogates.base import Outputs, Surrogate
from doebench import __version__
from doebench.campaign.campaign import Campaign
from doebench.campaign.telling import values_of

# Fitting more would take minutes, and gains little.
MAX_FITTED = 3000
# Of the range of the runs. Even a good design leaves this much beyond its outermost ones.
_BEYOND_THE_RUNS = 0.15


def fewest_runs(d: int) -> int:
    """Below this, an estimate of the error is not worth stating."""
    return max(d + 2, 5)


@dataclass(frozen=True)
class Group:
    """Outputs that the same runs have, and their model. A run that lacks them counts as failed in `data`."""

    name: str
    columns: list[int]
    data: History
    # Each run's place, as the model sees it.
    places: Floats

    @cached_property
    def surrogate(self) -> Surrogate:
        return catalogue.create(self.name).fit(self.places[self.data.done], self.data.y[self.data.done])

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self.surrogate, self.data, self.places[self.data.done])

    @property
    def can_be_assessed(self) -> bool:
        return len(np.unique(self.places[self.data.done], axis=0)) >= fewest_runs(self.data.d)


class Model:
    """Fitted to the results that there were when it was made, each output to the runs that have it.

    The same runs always give the same model.
    """

    def __init__(self, campaign: Campaign, name: str | None = None) -> None:
        runs = campaign.runs("pending", "done", "failed")
        self.campaign, self.name, self.history = campaign, name or campaign.model, campaign.history(runs)
        self.runs, self.outputs = int(self.history.informative.sum()), campaign.outputs
        self._points = values_of(campaign.space, [run.inputs for run in runs])
        catalogue.module_of(self.name)

    @cached_property
    def groups(self) -> list[Group]:
        """Of the outputs that at least two runs have; the one with the most runs first."""
        has, alike = np.isfinite(self.history.y), dict[bytes, list[int]]()
        for k in np.argsort(-has.sum(axis=0), kind="stable").tolist():
            if has[:, k].sum() >= 2:
                alike.setdefault(has[:, k].tobytes(), []).append(k)
        if not alike:
            most = has.sum(axis=0).max(initial=0)
            raise DesignError(f"A model needs at least 2 finished runs; the campaign has {most}.")
        return [self.group(columns) for columns in alike.values()]

    def group(self, columns: list[int], before: int | None = None) -> Group:
        """These outputs, from the runs before this row."""
        history = replace(self.history, y=self.history.y[:, columns]).first(
            self.history.n if before is None else before
        )
        kept, done = np.arange(history.n), np.flatnonzero(history.done)
        if len(done) > MAX_FITTED:
            warn(f"The model is fitted to {MAX_FITTED:,} of the {len(done):,} runs.")
            kept = np.sort([*np.flatnonzero(~history.done), *stream(0).permutation(done)[:MAX_FITTED]])
        data = replace(history, x=history.x[kept], y=history.y[kept], pending=history.pending[kept])
        return Group(self.name, columns, data, self.campaign.space.for_model(self._points[kept]))

    @property
    def data(self) -> History:
        """This, `surrogate` and `assessment` are those of the first group: all outputs, unless runs lack some."""
        return self.groups[0].data

    @property
    def surrogate(self) -> Surrogate:
        return self.groups[0].surrogate

    @property
    def assessment(self) -> Assessment:
        return self.groups[0].assessment

    def predict(self, x: Any) -> tuple[Outputs, Floats | None]:
        """A column an output, at points in the user's units; and the standard deviations, if the model has them.

        It warns of points outside the problem, or well beyond the runs.
        """
        space = self.campaign.space
        points = space.as_rows(x)
        unit = unit_points(points, space, "point")
        predicted = self._predict_at(space.for_model(points))
        self._warn_if_beyond_the_runs(points, ((unit < -1e-9) | (unit > 1 + 1e-9)))
        modelled = {k for group in self.groups for k in group.columns}
        if lacking := [name for k, name in enumerate(self.outputs) if k not in modelled]:
            warn(f"Fewer than two runs have {listed(lacking)}, so there is no prediction of it.")
        return predicted

    def _warn_if_beyond_the_runs(self, points: Values, outside: np.ndarray) -> None:
        runs = self._points[np.isfinite(self.history.y[:, self.groups[-1].columns[0]])]
        for k, each in enumerate(self.campaign.space.inputs):
            if each.categories:
                beyond, seen = ~np.isin(each.to_unit(points[:, k]), each.to_unit(runs[:, k])), "a value that no run has"
            else:
                new, old = (each.coordinate(values[:, k].astype(float)) for values in (points, runs))
                margin = _BEYOND_THE_RUNS * np.ptp(old)
                beyond = ((new < old.min() - margin) | (new > old.max() + margin)) & ~outside[:, k]
                seen = f"beyond the runs, which span {runs[:, k].min():.4g} to {runs[:, k].max():.4g}"
            if beyond.any():
                warn(
                    f"{each.name!r} is {seen}, in {beyond.sum()} of the points, first in point {beyond.argmax() + 1}. "
                    "The model extrapolates there, and its error may be larger than it says."
                )

    def predict_unit(self, unit: Floats) -> tuple[Outputs, Floats | None]:
        return self._predict_at(self.campaign.space.unit_for_model(unit))

    def _predict_at(self, places: Floats) -> tuple[Outputs, Floats | None]:
        shape, has_std = (len(places), self.history.y.shape[1]), self.surrogate.has_std
        mean, std = np.full(shape, np.nan, self.history.y.dtype), np.full(shape, np.nan)
        for group in self.groups:
            if has_std:
                mean[:, group.columns], std[:, group.columns] = group.surrogate.predict(places, return_std=True)
            else:
                mean[:, group.columns] = group.surrogate.predict(places)
        return mean, std if has_std else None

    def check(self) -> dict[str, Any] | None:
        """The estimated errors as plain data, from the campaign's record if that has them. None with too few runs."""
        counts = np.isfinite(self.history.y).sum(axis=0)
        groups = [group for group in self.groups if group.can_be_assessed] if counts.max(initial=0) >= 2 else []
        if not groups:
            return None
        rows = self.history.informative
        # Another version may have estimated otherwise.
        content = self.campaign.space.for_model(self._points[rows]).tobytes() + self.history.y[rows].tobytes()
        digest = hashlib.sha256(content + __version__.encode()).hexdigest()[:16]
        with self.campaign.store.reading() as transaction:
            known = [check for check in transaction.checks(self.name) if check["digest"] == digest]
        if known:
            return known[0]
        probes = self.campaign.space.unit_for_model(self.history.region.sample(2000, stream(0)))
        own = [rimse(group.surrogate, probes) for group in groups if group.surrogate.has_std]
        by_output = {k: rmse for g in groups for k, rmse in zip(g.columns, g.assessment.rmse.tolist(), strict=True)}
        return {
            "runs": self.runs,
            # The runs that the output with the fewest has. No target is met while any cannot be judged.
            "fewest": int(counts.min()) if len(by_output) == len(counts) else 0,
            "digest": digest,
            **{measure: max(group.assessment.error(measure) for group in groups) for measure in ("rmse", "rrse")},
            "rimse": float(np.linalg.norm(own)) if own else None,
            "by_output": [by_output.get(k) for k in range(len(counts))],
            "members": [members for group in groups for members in getattr(group.surrogate, "members_", [])],
        }

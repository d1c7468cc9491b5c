"""A campaign's surrogate, and the estimate of its error."""

import hashlib
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.arrays import Floats
from designs.errors import DesignError, warn
from designs.history import History
from designs.seeds import stream
from designs.stopping import rimse
from designs.surrogates import catalogue
from designs.surrogates.assessment import Assessment, assess
from designs.surrogates.base import Outputs, Surrogate
from doebench.campaign.campaign import Campaign

# Fitting more would take minutes, and gains little.
MAX_FITTED = 3000


def fewest_runs(d: int) -> int:
    """Below this, an estimate of the error is not worth stating."""
    return max(d + 2, 5)


class Model:
    """Fitted to the runs that were done when it was made. The same runs always give the same model."""

    def __init__(self, campaign: Campaign, name: str | None = None) -> None:
        self.campaign, self.name, self.history = campaign, name or campaign.model, campaign.history()
        self.runs = int(self.history.done.sum())
        catalogue.module_of(self.name)

    @cached_property
    def data(self) -> History:
        history, done = self.history, np.flatnonzero(self.history.done)
        if self.runs < 2:
            raise DesignError(f"A model needs at least 2 finished runs; the campaign has {self.runs}.")
        if self.runs <= MAX_FITTED:
            return history
        warn(f"The model is fitted to {MAX_FITTED:,} of the {self.runs:,} runs.")
        kept = np.sort([*np.flatnonzero(~history.done), *stream(0).permutation(done)[:MAX_FITTED]])
        return replace(history, x=history.x[kept], y=history.y[kept], pending=history.pending[kept])

    @cached_property
    def surrogate(self) -> Surrogate:
        return catalogue.create(self.name).fit(self.data.embedded[self.data.done], self.data.y[self.data.done])

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self.surrogate, self.data)

    def predict(self, x: Any) -> tuple[Outputs, Floats | None]:
        """A column an output, at points in the user's units; and the standard deviations, if the model has them."""
        return self.predict_unit(self.campaign.space.to_unit(self.campaign.space.as_rows(x)))

    def predict_unit(self, unit: Floats) -> tuple[Outputs, Floats | None]:
        places = self.history.region.embed(unit)
        return (
            self.surrogate.predict(places, return_std=True)
            if self.surrogate.has_std
            else (self.surrogate.predict(places), None)
        )

    def check(self) -> dict[str, Any] | None:
        """The estimated errors as plain data, from the campaign's record if that has them. None with too few runs."""
        if len(np.unique(self.history.x[self.history.done], axis=0)) < fewest_runs(self.history.d):
            return None
        digest = hashlib.sha256(
            self.history.x[self.history.done].tobytes() + self.history.y[self.history.done].tobytes()
        ).hexdigest()[:16]
        with self.campaign.store.reading() as transaction:
            known = [check for check in transaction.checks(self.name) if check["digest"] == digest]
        if known:
            return known[0]
        region, assessment = self.history.region, self.assessment
        own = rimse(self.surrogate, region.embed(region.sample(2000, stream(0)))) if self.surrogate.has_std else None
        errors = {measure: assessment.error(measure) for measure in ("rmse", "rrse")}
        members = getattr(self.surrogate, "members_", [])
        return {
            "runs": self.runs,
            "digest": digest,
            **errors,
            "rimse": own,
            "by_output": assessment.rmse.tolist(),
            "members": members,
        }

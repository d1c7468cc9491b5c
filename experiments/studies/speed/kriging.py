"""Anisotropic Gaussian Kriging on the borehole function: ours, and each installed peer with its defaults."""

import warnings
from functools import partial

import designs
import testfunctions
from designs.arrays import Floats
from designs.surrogates.emulator import Emulator
from designs.surrogates.errors import rmse
from designs.surrogates.kriging import Kriging
from experiments.grid import Row, Trial
from experiments.measures import peer_models
from experiments.measures.peer_models import Predict
from experiments.measures.timing import timed


def _ours(x: Floats, y: Floats, smooth: bool) -> Predict:
    model = Kriging().fit(x, y)
    return lambda at: model.predict(at, return_std=True)


FITTERS = {"doebench": _ours} | peer_models.FITTERS


def beside_peers(trial: Trial) -> list[Row]:
    f = testfunctions.get("borehole")
    x, new = designs.generate("lhs", 128, f.d, trial.seed), designs.generate("random", 5000, f.d, trial.seed)
    y, rows = f.on_unit(x), []
    with warnings.catch_warnings(action="ignore"):
        for name in ["doebench", *trial.cell.settings["peers"]]:
            FITTERS[name](x[:12, :2], y[:12], True)
            predict, seconds = timed(lambda: FITTERS[name](x, y, True))  # noqa: B023
            rows.append({"contender": name, "seconds": seconds, "rmse": rmse(f.on_unit(new), predict(new)[0])})
    return rows


def emulator_beside_kriging(trial: Trial) -> list[Row]:
    f, n = testfunctions.get(trial.cell.case), trial.cell.settings["n"]
    x = designs.generate("lhs", n, f.d, trial.seed)
    y = f.on_unit(x)
    Emulator().fit(x[:20], y[:20])
    plain, ours = (timed(partial(model().fit, x, y))[1] for model in (Kriging, Emulator))
    return [{"n": n, "seconds": ours, "over_kriging": ours / plain}]

"""Counts the neighbourhood scores that the "too far" rule saves (section 3.5.2, Figure 3.11)."""

import numpy as np

import testfunctions
from designs.compiled.jit import compiled, subroutine
from designs.compiled.neighbourhoods import TOO_FAR
from designs.sequential_design import SequentialDesign
from designs.space.space import Space
from designs.support.arrays import Floats, Ints
from experiments.engine.cells import Row, Trial

# The toolbox's factor. It measures the distance in the first input alone, which looks like a slip.
_TOOLBOX_FACTOR = 3.5
_BATCH = 10
_NEIGHBOURS = 4


def scores_by_size(trial: Trial) -> list[Row]:
    """Return the scores computed so far, without and with the rule, after each batch on Peaks in 2-D.

    The setting `n` is the last size. With the setting `as_in_toolbox`, the rule is the toolbox's.
    """
    settings = trial.cell.settings
    function = testfunctions.get("peaks-5")
    design = SequentialDesign(Space.unit(function.d), trial.method(), trial.seed)
    while len(design.x) < settings["n"]:
        x = design.ask(_BATCH)
        design.tell(x, function.on_unit(x))
    if settings.get("as_in_toolbox"):
        offers = count_offers(design.x, _TOOLBOX_FACTOR, 1)
    else:
        offers = count_offers(design.x, TOO_FAR, function.d)
    # An offer costs one score for each neighbour that it might replace.
    scores = _NEIGHBOURS * offers.cumsum(axis=0)
    sizes = range(_BATCH, len(scores) + 1, _BATCH)
    return [{"n": n, "without the rule": scores[n - 1, 0], "with the rule": scores[n - 1, 1]} for n in sizes]


@compiled
def count_offers(x: Floats, factor: float, measured_inputs: int) -> Ints:
    """Offer each point to those before it, and them to it, and count the offers to full neighbourhoods.

    Each point's row holds the number of its offers, and of those that the rule lets through. The rule compares the
    distance in the first `measured_inputs` with `factor` times that of the farthest neighbour.
    """
    neighbours = np.full((len(x), _NEIGHBOURS), -1)
    counts = np.zeros((len(x), 2), np.int64)
    for new in range(len(x)):
        for earlier in range(new):
            for centre, candidate in ((earlier, new), (new, earlier)):
                own = neighbours[centre]
                if own[-1] < 0:
                    own[np.argmax(own < 0)] = candidate
                    continue
                counts[new, 0] += 1
                farthest = 0.0
                for neighbour in own:
                    farthest = max(farthest, _distance(x, centre, neighbour, x.shape[1]))
                if _distance(x, centre, candidate, measured_inputs) < factor * farthest:
                    counts[new, 1] += 1
                    _swap_if_better(x, centre, own, candidate)
    return counts


@subroutine
def _swap_if_better(x: Floats, centre: int, own: Ints, candidate: int) -> None:
    """Put the candidate in the place of the neighbour where it raises the score most, if it raises it at all."""
    best_score = _score(x, centre, own)
    best_place = -1
    for place in range(len(own)):
        replaced = own[place]
        own[place] = candidate
        score = _score(x, centre, own)
        own[place] = replaced
        if score > best_score:
            best_score = score
            best_place = place
    if best_place >= 0:
        own[best_place] = candidate


@subroutine
def _score(x: Floats, centre: int, own: Ints) -> float:
    """Return Equation 3.7 without its constant factor: the adhesion over the square of the cohesion."""
    d = x.shape[1]
    cohesion = 0.0
    adhesion = 0.0
    for neighbour in own:
        cohesion += _distance(x, centre, neighbour, d)
        nearest = np.inf
        for other in own:
            if other != neighbour:
                nearest = min(nearest, _distance(x, neighbour, other, d))
        adhesion += nearest
    return adhesion / cohesion**2


@subroutine
def _distance(x: Floats, one: int, other: int, inputs: int) -> float:
    square = 0.0
    for k in range(inputs):
        square += (x[one, k] - x[other, k]) ** 2
    return np.sqrt(square)

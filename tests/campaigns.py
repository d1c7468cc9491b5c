"""Small campaigns with known answers."""

import numpy as np

import doebench
from doebench import Campaign, SequentialDesign, Space


def campaign_of(folder, problem, f, n, model="emulator", name="c.db"):
    """`problem` is a space or TOML. `f` takes a DataFrame's columns by name, and gives a dict or one output."""
    if isinstance(problem, str):
        (folder / "p.toml").write_text(problem, encoding="utf-8")
    space = Space.from_file(folder / "p.toml") if isinstance(problem, str) else problem
    design = (
        SequentialDesign(space, "voronoi", 1)
        if space.region.weights
        else SequentialDesign(space, "sobol", 1, scramble=True)
    )
    campaign = Campaign.create(folder / name, design, model)
    add_runs(campaign, f, n)
    return campaign


def add_runs(campaign, f, n, goal=None):
    x = campaign.ask(n, goal)
    y = f(**{name: column.to_numpy() for name, column in campaign.space.frame(x).items()})
    campaign.tell(x, y if isinstance(y, dict) else np.asarray(y))
    return x


def box(names, low=0, high=1, **more):
    return doebench.Space.box([low] * len(names), [high] * len(names), list(names), **{"outputs": ["y"]} | more)


def holds(estimate, true, slack=0.0):
    return estimate.low - slack <= true <= estimate.high + slack

"""The concentration at place 1.5 and time 40 in a channel, after a spill at the origin and a second one."""

import numpy as np

from testfunctions._function import Array, Function


def pollutant(mass: Array, diffusion: Array, place: Array, time: Array) -> Array:
    def spread(distance: Array | float, elapsed: Array | float) -> Array:
        return np.exp(-(distance**2) / (4 * diffusion * elapsed)) / np.sqrt(4 * np.pi * diffusion * elapsed)

    return mass * (spread(1.5, 40) + spread(1.5 - place, 40 - time))


FUNCTIONS = [
    Function("pollutant", pollutant, [(7, 13), (0.02, 0.12), (0.01, 3), (30.01, 30.295)], "Bliznyuk et al. 2008")
]

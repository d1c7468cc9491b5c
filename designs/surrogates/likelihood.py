"""The search for Kriging's likeliest hyperparameters."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from designs.arrays import Floats
from designs.seeds import stream
from designs.surrogates.correlations import Kernel
from designs.surrogates.process import Process

_THETA_BOUNDS = (1e-8, 1e5)
_SMOOTH_TO_ROUGH: list[Kernel] = ["gaussian", "matern52", "matern32"]
_MAX_NUGGET = 10.0
_MAX_STEPS = 50
# In the logarithm of a parameter, and in log-likelihood.
_LONGEST_STEP = 2.0
_NEGLIGIBLE_GAIN = 0.01
_TRIAL_NUGGETS = (1e-6, 1e-3)
# In log-likelihood. With this gain from a nugget, data count as not interpolable: near-repeats that disagree, say.
_STRONG_EVIDENCE = 10.0
# In standard deviations of the output. A fit that is further from a run does not interpolate.
_MAX_MISS = 0.01
_MAX_JITTER = 1e-9


def loss_of(process: Process) -> float:
    return process.loss


@dataclass(frozen=True)
class Search:
    x: Floats
    y: Floats
    kernel: Kernel
    floor: float

    def at(self, theta: Floats, nugget: float) -> Process:
        return Process(self.x, self.y, self.kernel, theta, nugget)

    @property
    def even_scale(self) -> float:
        """The θ at which evenly spread points are nearly uncorrelated."""
        return 2 * len(self.x) ** (2 / self.x.shape[1])

    @property
    def close_gap(self) -> float:
        """A tenth of the points have a neighbour this near."""
        return max(float(np.quantile(KDTree(self.x).query(self.x, k=2)[0][:, 1], 0.1)), 1e-9)

    @property
    def is_clustered(self) -> bool:
        return self.close_gap < len(self.x) ** (-1 / self.x.shape[1]) / 4

    def common_scale(self, nugget: float, steps: int) -> Process:
        """The best θ shared by all inputs, from nearly flat to nearly uncorrelated neighbours."""
        d = self.x.shape[1]
        scales = np.geomspace(0.1 / d, self.even_scale, steps)
        return min((self.at(np.full(d, scale), nugget) for scale in scales), key=loss_of)

    def from_scratch(self, restarts: int) -> list[Process]:
        common = self.common_scale(self.floor, 8)
        theta, found = common.theta, [self.climb(common.theta, self.floor)]
        for factors in np.exp(stream(1).normal(0, 1.5, (restarts, 4, len(theta)))):
            start = min((self.at(theta * factor, self.floor) for factor in factors), key=loss_of)
            found.append(self.climb(start.theta, self.floor))
        # Among clustered points, a ridge in the likelihood may hide the short scales from all these starts.
        best = min(found, key=loss_of)
        short = min(self.short_scales(), key=loss_of, default=None)
        if short and (short.loss < common.loss or self.has_failed(best)):
            found += [short, self.climb(short.theta, self.floor)]
        return found

    def short_scales(self) -> list[Process]:
        """Common scales from the one at which evenly spread points are uncorrelated, to that of the closest ones."""
        d, even, closest = self.x.shape[1], self.even_scale, min(4 / self.close_gap**2, _THETA_BOUNDS[1])
        steps = int(np.log(closest / even) / np.log(4))
        return [self.at(np.full(d, even * 4.0**k), self.floor) for k in range(1, steps + 1)]

    def is_worse_than_noise(self, fit: Process) -> bool:
        return fit.loss > _NEGLIGIBLE_GAIN + len(self.x) * np.log(self.y.std())

    def has_failed(self, fit: Process) -> bool:
        """Whether it is less likely than pure noise, or has made the jitter that steadies its matrix into noise."""
        smooths = self.floor > _MAX_JITTER or fit.nugget > _MAX_JITTER
        return self.is_worse_than_noise(fit) or (not smooths and fit.miss > _MAX_MISS)

    def likeliest_kernel(self, best: Process) -> Process:
        """Try the next rougher kernel, and so on, for as long as that pays."""
        # At a scale below the points' even spacing, only clusters speak for smoothness, so that needs strong evidence.
        allowance = _STRONG_EVIDENCE * (best.theta.max() > self.even_scale and self.is_clustered)
        for kernel in _SMOOTH_TO_ROUGH[_SMOOTH_TO_ROUGH.index(best.kernel) + 1 :]:
            rougher = replace(self, kernel=kernel)
            start = min((rougher.at(best.theta * factor, self.floor) for factor in (0.01, 0.1, 0.5)), key=loss_of)
            # Climbing seldom gains more than this.
            tried = rougher.climb(start.theta, self.floor) if start.loss < best.loss + 3 + 0.15 * len(self.x) else start
            if tried.loss >= best.loss + allowance:
                break
            best = tried
        return best

    def smoothed_if_needed(self, best: Process) -> Process:
        trials = (self.common_scale(nugget, 4) for nugget in _TRIAL_NUGGETS)
        start = min(*trials, self.at(best.theta / 3, _TRIAL_NUGGETS[0]), key=loss_of)
        if start.loss > best.loss:
            return best
        smoothed = self.climb(start.theta, start.nugget, free_nugget=True)
        return smoothed if smoothed.loss < best.loss - _STRONG_EVIDENCE else best

    def with_noise(self, share: float) -> Process:
        """For points that repeat, and differ by this share of the output's variance."""
        nuggets = [min(max(share * factor, self.floor), _MAX_NUGGET) for factor in (1, 0.01)]
        starts = (self.common_scale(nugget, 6) for nugget in nuggets)
        return min((self.climb(start.theta, start.nugget, free_nugget=True) for start in starts), key=loss_of)

    def climb(self, theta: Floats, nugget: float, free_nugget: bool = False) -> Process:
        """Damped Newton steps on the logarithms of the parameters, until the likelihood stops rising."""
        d = len(theta)
        lower = np.log([_THETA_BOUNDS[0]] * d + [self.floor if free_nugget else nugget])
        upper = np.log([_THETA_BOUNDS[1]] * d + [_MAX_NUGGET if free_nugget else nugget])
        logs, damping = np.clip(np.log([*theta, nugget]), lower, upper), 0.3
        best = self.at(np.exp(logs[:d]), np.exp(logs[d]))
        for _ in range(_MAX_STEPS):
            slope, curvature = best.slope_and_curvature()
            free = np.where(slope > 0, logs > lower, logs < upper)
            slope, curvature = slope * free, curvature * np.outer(free, free)
            while True:
                step = -np.linalg.solve(curvature + damping * np.eye(d + 1), slope)
                promised = -(slope @ step + step @ curvature @ step / 2)
                if not promised > _NEGLIGIBLE_GAIN:
                    return best
                moved = np.clip(logs + step / max(1, np.abs(step).max() / _LONGEST_STEP), lower, upper)
                tried = self.at(np.exp(moved[:d]), np.exp(moved[d]))
                if tried.loss < best.loss:
                    break
                damping = max(5 * damping, 0.1 * curvature.diagonal().mean())
            damping = max(damping / 4, 1e-3) if best.loss - tried.loss > promised / 2 else 2 * damping
            logs, best = moved, tried
        return best

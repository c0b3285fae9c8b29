"""A dial that is turned by the secant method, and the figure in each member that it answers to."""

import math
from dataclasses import dataclass

import numpy as np

from taphcv.outcomes.measures import MEASURES
from taphcv.outcomes.yearly import Yearly
from taphcv.parameters.observed import MEASURE_OF
from taphcv.parameters.schema import Parameters

CLOSE = 0.05  # an error that needs no further round, as a logarithm
_FIGURES_ERROR = 0.05  # how far a figure may be from the truth, as a standard deviation
_CLUSTERING = 2  # the variance of a count against Poisson's, as the same people come back
_SHORTEST_SECANT, _LONGEST_STEP = 0.4, 2  # a shorter one shows only noise


@dataclass(frozen=True)
class Found:
    """A figure in each member as a multiple of its goal, and the agents that it rests on."""

    multiples: np.ndarray
    events: float  # in one member

    @classmethod
    def of(
        cls, name: str, goals: dict[int, float], yearly: Yearly, parameters: Parameters
    ) -> "Found":
        """Pooled over the years of `goals`."""
        measure, years = MEASURES[MEASURE_OF[name]], np.array(list(goals))
        years -= parameters.time.start_year
        counts = measure.total(yearly, parameters)[:, years]
        among = measure.per(yearly, parameters)[:, years] if measure.per else np.ones(counts.shape)
        wanted, total = np.maximum(among @ list(goals.values()), 1e-9), counts.sum(axis=1)
        return cls(total / wanted, max(total.mean() / parameters.people_per_agent, 1))

    @property
    def error(self) -> float:
        return math.log(max(self.multiples.mean(), 1e-3))

    @property
    def noise(self) -> float:
        """The standard error of that."""
        return math.sqrt(_CLUSTERING / (self.events * len(self.multiples)))

    def pulls(self) -> np.ndarray:
        """How far each member moves toward the mean, as a logarithm, by a Kalman gain."""
        own = np.maximum(self.multiples, 1e-3)
        own, noise = own / own.mean(), _CLUSTERING / self.events
        real = max(own.var(ddof=1) - noise, 0)
        gain = real / (real + noise + _FIGURES_ERROR**2)
        return np.log((own + gain * (1 - own)) / own)


@dataclass
class Dial:
    """Raises the logarithm of a figure by about `slope` for each unit."""

    at: float
    low: float
    high: float
    slope: float
    slopes: tuple[float, float]  # the least and the most that a secant is believed to show
    _last: tuple[float, float] | None = None

    @property
    def is_free(self) -> bool:
        return self.low < self.at < self.high

    def turn(self, error: float, noise: float = 0, share: float = 1) -> bool:
        """Takes that share of the step. Returns whether it was near enough, or is at its end."""
        if self._last and abs(self.at - self._last[0]) > _SHORTEST_SECANT:
            secant = (error - self._last[1]) / (self.at - self._last[0])
            self.slope = float(np.clip(secant, *self.slopes))
        self._last = self.at, error
        step = np.clip(share * error / self.slope, -_LONGEST_STEP, _LONGEST_STEP)
        self.at = float(np.clip(self.at - step, self.low, self.high))
        return abs(error) < CLOSE + noise or self.at == self._last[0]

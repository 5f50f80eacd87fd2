"""Evaluated designs as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from deap_interval.core._checks import InputError
from deap_interval.core._jit import Array, floats, kernel


class Evaluation(NamedTuple):
    """Objective bounds, (n, n_obj), in the user's signs, and constraint violations, (n,)."""

    lower: Array
    upper: Array
    violation: Array


@dataclass(slots=True)
class Population:
    """Designs inside a run, where every objective is minimised.

    A design whose model gave NaN or infinity has NaN bounds and an infinite violation.
    `population[indices]` picks members, and `+` joins two populations.
    """

    x: Array
    lower: Array
    upper: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.violation)

    def __getitem__(self, indices: Array) -> Population:
        return Population(
            self.x.take(indices, 0),
            self.lower.take(indices, 0),
            self.upper.take(indices, 0),
            self.violation.take(indices),
        )

    def __add__(self, other: Population) -> Population:
        return Population(
            np.concatenate((self.x, other.x)),
            np.concatenate((self.lower, other.lower)),
            np.concatenate((self.upper, other.upper)),
            np.concatenate((self.violation, other.violation)),
        )

    @property
    def feasible(self) -> Array:
        """The indices of the members that meet every constraint."""
        return (self.violation == 0).nonzero()[0]


NOBODY = np.empty(0, dtype=np.int64)


def bounds_of(population: Population, members: Array) -> tuple[Array, Array]:
    return population.lower.take(members, 0), population.upper.take(members, 0)


def rescaled(population: Population, origin: Array, scale: Array) -> Population:
    lower, upper = (population.lower - origin) / scale, (population.upper - origin) / scale
    return Population(population.x, lower, upper, population.violation)


def reflect(lower: Array, upper: Array, maximized: Array) -> tuple[Array, Array]:
    """Negate the maximised objectives, keeping the endpoints in order. Its own inverse."""
    if not np.count_nonzero(maximized):
        return lower, upper
    return np.where(maximized, -upper, lower), np.where(maximized, -lower, upper)


def spans(low: Array, high: Array) -> Array:
    """high − low, as a divisor: 1 where an objective is constant."""
    return np.where(high - low > 0, high - low, 1.0)


@kernel
def mark_failures(lower: Array, upper: Array, violation: Array) -> None:
    """Turn designs with a NaN or infinite bound into failures, in place."""
    for i in range(len(violation)):
        sound = np.isfinite(violation[i])
        for k in range(lower.shape[1]):
            sound &= np.isfinite(lower[i, k]) & np.isfinite(upper[i, k])
        if not sound:
            violation[i] = np.inf
            for k in range(lower.shape[1]):
                lower[i, k] = upper[i, k] = np.nan


def stacked(rows: Sequence[Sequence[float]]) -> Array:
    """Rows of one length as a matrix, several times as fast as NumPy takes a subclass of list."""
    width, *others = set(map(len, rows))
    if others:
        raise InputError(f"Individuals differ in length: {sorted((width, *others))}.")
    flat = np.fromiter(chain.from_iterable(rows), np.float64, len(rows) * width)
    return flat.reshape(len(rows), width)


def evaluation_of(ends: Sequence[Sequence[float]], violations: Sequence[float]) -> Evaluation:
    """From each design's objectives, as their lower and upper ends in turn."""
    table = stacked(ends)
    evaluation = Evaluation(table[:, ::2].copy(), table[:, 1::2].copy(), floats(violations))
    mark_failures(*evaluation)
    return evaluation


def minimised(x: Array, evaluation: Evaluation, maximized: Array) -> Population:
    lower, upper = reflect(evaluation.lower, evaluation.upper, maximized)
    return Population(x, lower, upper, evaluation.violation)


def objects(items: Sequence[Any]) -> Array:
    """An element per item, even where the items are sequences."""
    return np.fromiter(items, dtype=object, count=len(items))

"""Real, integer and categorical decision variables, all stored as floats."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from deap_interval.core._checks import MAX_VARIABLES, InputError, real_number, unknown, whole_number
from deap_interval.core._files import plain
from deap_interval.core._jit import Array, inlined, kernel
from deap_interval.core._population import objects

REAL, INTEGER, CATEGORICAL = range(3)
MAX_CHOICES = 100_000


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int


@dataclass(frozen=True)
class Categorical:
    """One of some unordered `choices`. Arrays of designs hold the choice's index."""

    choices: Iterable[Any]

    def __post_init__(self) -> None:
        if isinstance(self.choices, str | set) or not isinstance(self.choices, Iterable):
            raise InputError(f"Categorical takes a list of choices, not {self.choices!r}.")
        choices = tuple(itertools.islice(self.choices, MAX_CHOICES + 1))
        if len(choices) > MAX_CHOICES:
            raise InputError(f"Categorical takes at most {MAX_CHOICES:,} choices; use Integer.")
        object.__setattr__(self, "choices", choices)


@inlined
def nearest_valid(value: float, low: float, up: float, kind: int) -> float:
    return min(max(value if kind == REAL else np.rint(value), low), up)


@kernel
def repaired(x: Array, low: Array, up: Array, kinds: Array) -> Array:
    """Move each design to the nearest valid one, in place."""
    for i in range(len(x)):
        for j in range(x.shape[1]):
            x[i, j] = nearest_valid(x[i, j], low[j], up[j], kinds[j])
    return x


def _read(name: str, spec: Any) -> tuple[int, float, float]:
    if isinstance(spec, Categorical):
        if not spec.choices:
            raise InputError(f"Variable {name} has no choices.")
        return CATEGORICAL, 0, len(tuple(spec.choices)) - 1
    if isinstance(spec, Integer):
        ends = (spec.low, spec.high)
        low, high = (whole_number(f"A bound of {name}", end, -(2**53), 2**53) for end in ends)
        kind, pair = INTEGER, (float(low), float(high))
    elif isinstance(spec, tuple | list | np.ndarray) and len(spec) == 2:
        label = f"A bound of {name}"
        kind, pair = REAL, (real_number(label, spec[0]), real_number(label, spec[1]))
    else:
        raise InputError(f"Variable {name} is {spec!r}; give (low, high), Integer or Categorical.")
    if pair[0] > pair[1]:
        raise InputError(f"Variable {name} has lower bound {pair[0]} above upper bound {pair[1]}.")
    return kind, *pair


def _as_array(choices: tuple[Any, ...]) -> Array:
    """An element per choice. NumPy alone would turn ["a", 1] into text, and tuples into rows."""
    if any(all(isinstance(choice, kind) for choice in choices) for kind in (str, numbers.Real)):
        return np.array(choices)
    return objects(choices)


class Variables:
    """The names, kinds and bounds of a problem's variables."""

    def __init__(self, bounds: Any) -> None:
        self.named = isinstance(bounds, Mapping)
        if isinstance(bounds, str | set) or not hasattr(bounds, "__len__"):
            raise InputError(f"bounds must be a list or a dict, not {bounds!r}.")
        whole_number("The number of variables", len(bounds), 1, MAX_VARIABLES)
        specs = list(bounds.values() if self.named else bounds)
        self.names = (
            [str(n) for n in bounds] if self.named else [f"x{j}" for j in range(len(specs))]
        )
        table = np.array([_read(name, spec) for name, spec in zip(self.names, specs)], dtype=float)
        self.kinds = table[:, 0].astype(np.int64)
        self.low, self.up = table[:, 1].copy(), table[:, 2].copy()
        self.choices = {
            j: tuple(spec.choices) for j, spec in enumerate(specs) if isinstance(spec, Categorical)
        }
        self.all_real = not self.kinds.any()

    def specs(self) -> list[Any]:
        """Each variable as plain data; `from_specs` reads it back."""
        return [
            {"name": name, "choices": [plain(choice) for choice in self.choices[j]]}
            if kind == CATEGORICAL
            else {"name": name, "integer" if kind == INTEGER else "real": [low, up]}
            for j, (name, kind, low, up) in enumerate(
                zip(self.names, self.kinds, self.low.tolist(), self.up.tolist())
            )
        ]

    @classmethod
    def from_specs(cls, specs: list[Any]) -> Variables:
        def read(spec: Any) -> Any:
            if "choices" in spec:
                return Categorical(spec["choices"])
            return Integer(*map(int, spec["integer"])) if "integer" in spec else spec["real"]

        return cls({spec["name"]: read(spec) for spec in specs})

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        whole = self.kinds != REAL
        x = self.low + rng.random((count, len(whole))) * (self.up - self.low + whole)
        return np.minimum(np.where(whole, np.floor(x), x), self.up)

    def repair(self, x: Array) -> Array:
        return repaired(x, self.low, self.up, self.kinds)

    def genes(self, row: Array) -> list[Any]:
        """One design as a list, with ints for the variables that are not real."""
        if self.all_real:
            return row.tolist()
        return [int(v) if kind else v for v, kind in zip(row.tolist(), self.kinds.tolist())]

    def values(self, row: Array) -> list[Any]:
        """One design as a list, with each category's index replaced by the choice itself."""
        values = self.genes(row)
        for j, choices in self.choices.items():
            values[j] = choices[values[j]]
        return values

    def by_name(self, row: Array) -> dict[str, Any]:
        return dict(zip(self.names, self.values(row)))

    def row(self, design: Mapping[str, Any]) -> list[Any]:
        """One design given by name, with each choice replaced by its index."""
        for name in design.keys() - set(self.names):
            raise unknown("variable", name, self.names)
        if missing := [name for name in self.names if name not in design]:
            raise InputError(f"The design has no value for variable {missing[0]}.")
        row = [design[name] for name in self.names]
        for j, choices in self.choices.items():
            if row[j] not in choices:
                raise InputError(f"Variable {self.names[j]} has no choice {row[j]!r}.")
            row[j] = choices.index(row[j])
        return row

    def check(self, x: Array) -> None:
        """Refuse a fraction for an integer, and an index that no choice has."""
        if self.all_real:
            return
        invalid = (np.rint(x) != x) & (self.kinds != REAL)
        invalid |= ((x < self.low) | (x > self.up)) & (self.kinds == CATEGORICAL)
        if invalid.any():
            i, j = np.argwhere(invalid)[0]
            if j not in self.choices:
                raise InputError(f"Variable {self.names[j]} is an integer, not {x[i, j]:g}.")
            raise InputError(
                f"Variable {self.names[j]} has no choice with index {x[i, j]:g}. A row holds "
                "indices; to give the choice itself, write the design as a dict."
            )

    def for_model(self, x: Array) -> Any:
        """What the model receives for one design or a matrix of them: always a copy."""
        if self.all_real and not self.named:
            return x.copy()
        columns = self.values(x) if x.ndim == 1 else [self._column(x, j) for j in range(x.shape[1])]
        if self.named:
            return dict(zip(self.names, columns))
        numeric = all(isinstance(c, numbers.Real) for cs in self.choices.values() for c in cs)
        if numeric:
            return np.array(columns).T
        table = np.empty(x.shape, dtype=object)
        for j, column in enumerate(columns):
            table.T[j] = column
        return table

    def _column(self, x: Array, j: int) -> Array:
        if j in self.choices:
            return _as_array(self.choices[j])[x[:, j].astype(np.int64)]
        return x[:, j].astype(np.int64 if self.kinds[j] else np.float64)

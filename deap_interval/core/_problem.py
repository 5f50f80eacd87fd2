"""A model whose parameters are known only within ranges (Eq. 1)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from deap_interval.core._checks import (
    MAX_OBJECTIVES,
    InputError,
    position,
    real_number,
    whole_number,
)
from deap_interval.core._files import plain
from deap_interval.core._interval import Interval, IntervalError
from deap_interval.core._jit import Array, floats
from deap_interval.core._objectives import Objectives
from deap_interval.core._outputs import SquareOutput, read_outputs
from deap_interval.core._population import Evaluation, mark_failures
from deap_interval.core._propagation import Propagation
from deap_interval.core._variables import Variables


class Problem:
    """Objectives f(x, c) and constraints g(x, c) ≤ 0, for parameters c within ranges.

    function: `function(x, c)`, or `function(x)` without parameters. It returns the objectives, or
        `(objectives, constraints)` if `n_con` > 0. None suits ask/tell.
    bounds: per variable a `(low, high)` pair, `Integer` or `Categorical`. With a list, x is an
        array; with a dict, x is a dict of the same names.
    n_obj, objectives: the number of objectives, their names, or both.
    parameters: per name a `(lower, upper)` pair, a fixed number, or an `Interval` array.
    maximize: indices or names of the objectives to maximise.
    propagation: "arithmetic", with `subdivisions` pieces per range; "vertex"; or "sample", with
        `samples` points.
    vectorized: x holds many designs, (n, n_var), and each objective is a column.
    possibility: the share of a constraint's interval that must be ≤ 0; 1 is the worst case.

    >>> problem = Problem(lambda x, c: [x[0] + c["a"]], [(0, 1)], 1, parameters={"a": (1, 2)})
    >>> problem.evaluate([[0.5]]).upper
    array([[2.5]])
    """

    # A user's model may draw from the global generators, which a run then seeds for it.
    _may_draw_random_numbers = True

    def __init__(
        self,
        function: Callable[..., Any] | None,
        bounds: Any,
        n_obj: int | None = None,
        n_con: int = 0,
        *,
        parameters: Mapping[str, Any] | None = None,
        maximize: Iterable[int | str] = (),
        propagation: str = "arithmetic",
        vectorized: bool = False,
        objectives: Sequence[str] | None = None,
        name: str | None = None,
        subdivisions: int = 1,
        samples: int = 64,
        possibility: float = 1.0,
    ) -> None:
        if function is not None and not callable(function):
            raise InputError(f"The model must be a function, not {function!r}.")
        if n_obj is None and objectives is None:
            raise InputError("Give n_obj, or the objectives' names as objectives=[...].")
        self.function = function
        self.name = str(name or getattr(function, "__name__", "problem"))
        self._variables = Variables(bounds)
        if objectives is not None:
            if isinstance(objectives, str | set) or not isinstance(objectives, Iterable):
                raise InputError(f"objectives must be a list of names, not {objectives!r}.")
            objectives = list(objectives)
        count = len(objectives or ()) if n_obj is None else n_obj
        self.n_obj = whole_number("n_obj", count, 1, MAX_OBJECTIVES)
        self.n_con = whole_number("n_con", n_con, 0, 100_000)
        self.objectives = [str(n) for n in objectives or (f"f{k}" for k in range(self.n_obj))]
        if not len(set(self.objectives)) == len(self.objectives) == count:
            raise InputError(f"objectives must be {count} different names, not {objectives!r}.")
        keys = (
            maximize
            if isinstance(maximize, Iterable) and not isinstance(maximize, str)
            else [maximize]
        )
        self.maximize = sorted({position("objective", key, self.objectives) for key in keys})
        self.vectorized = bool(vectorized)
        self.possibility = real_number("possibility", possibility, 0, 1)
        self._propagation = Propagation(parameters or {}, propagation, subdivisions, samples)
        self._constraints = [f"g{k}" for k in range(self.n_con)]
        self._maximized = np.isin(np.arange(self.n_obj), self.maximize)

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.n_var} variables, {self.n_obj} objectives>"

    @property
    def bounds(self) -> Array:
        """(n_var, 2). A categorical variable runs over the indices of its choices."""
        return np.column_stack((self._variables.low, self._variables.up))

    @property
    def n_var(self) -> int:
        return len(self._variables.names)

    @property
    def variables(self) -> list[str]:
        """The variables' names."""
        return list(self._variables.names)

    @property
    def parameters(self) -> dict[str, Any]:
        """Each parameter's range, as an `Interval`."""
        return dict(self._propagation.ranges)

    def reference_front(self) -> Array | None:
        """Points on the true Pareto front, or None where it is not known."""
        return None

    def hypervolume_box(self) -> tuple[Array, Array] | None:
        """The best and the worst corner that scale the hypervolume of every run, if known."""
        front = self.reference_front()
        if front is None:
            return None
        signs = np.where(self._maximized, -1.0, 1.0)
        minimised = front * signs
        return np.minimum(minimised.min(axis=0), 0) * signs, minimised.max(axis=0) * signs

    def evaluate(self, x: Any) -> Evaluation:
        """The objective intervals and constraint violation of each design.

        `x` is a row of numbers or a dict of named values, or a list of these.
        """
        lower, upper = self._bounds(self._designs(x))
        return self._evaluation(lower, upper)

    def evaluate_one(self, individual: Any) -> Objectives:
        """`evaluate` for one design, in the form that a DEAP toolbox expects."""
        lower, upper, violation = self.evaluate([individual])
        return Objectives(zip(lower[0].tolist(), upper[0].tolist()), violation[0])

    def evaluate_at(self, x: Any, parameters: Mapping[str, Any]) -> tuple[Array, Array]:
        """The objectives and the constraints of each row of `x` at plain parameter values.

        Parameters that are not given take the middle of their range.
        """
        values = self._propagation.point(0.5)
        for key, value in parameters.items():
            values[list(values)[position("parameter", key, list(values))]] = value
        designs = self._designs(x)
        lower, upper = self._hull(designs, lambda: [values]) if values else self._bounds(designs)
        with np.errstate(invalid="ignore"):
            middle = lower / 2 + upper / 2
        return middle[:, : self.n_obj], middle[:, self.n_obj :]

    def decode(self, x: Any) -> list[dict[str, Any]]:
        """Each row of `x` as a dict by variable name, with choices in place of their indices."""
        return [self._variables.by_name(row) for row in self._designs(x)]

    def _designs(self, x: Any) -> Array:
        x = [x] if isinstance(x, Mapping) else x
        if isinstance(x, list | tuple):
            x = [self._variables.row(row) if isinstance(row, Mapping) else row for row in x]
        try:
            designs = floats(x)
        except (TypeError, ValueError):
            raise InputError(
                f"Designs must be rows of numbers, with indices for categories, not {x!r}."
            ) from None
        designs = designs[None] if designs.ndim == 1 else designs
        if designs.ndim != 2 or designs.shape[1] != self.n_var:
            raise InputError(f"Designs must have shape (n, {self.n_var}), not {np.shape(x)}.")
        self._variables.check(designs)
        return designs

    def _evaluation(self, lower: Array, upper: Array) -> Evaluation:
        violation = np.zeros(len(lower))
        if self.n_con:
            low, level = lower[:, self.n_obj :], upper[:, self.n_obj :]
            if self.possibility < 1:
                with np.errstate(invalid="ignore"):
                    level = low + self.possibility * (level - low)
            violation = np.maximum(level, 0).sum(axis=1)
            lower, upper = lower[:, : self.n_obj].copy(), upper[:, : self.n_obj].copy()
        mark_failures(lower, upper, violation)
        return Evaluation(lower, upper, violation)

    def _bounds(self, x: Array) -> tuple[Array, Array]:
        """The bounds of the objectives and then the constraints, a row per design."""
        # A piece of a range that leaves a domain is left out, as it is without subdivision.
        return self._hull(x, self._propagation.arguments, self._propagation.subdivisions > 1)

    def _hull(
        self, x: Array, arguments: Callable[[], Iterable[Any]], skip_nan: bool = False
    ) -> tuple[Array, Array]:
        shape = (len(x), self.n_obj + self.n_con)
        lower, upper = np.full(shape, np.nan), np.full(shape, np.nan)
        least, most = (np.fmin, np.fmax) if skip_nan else (np.minimum, np.maximum)
        for rows in [slice(None)] if self.vectorized and len(x) else range(len(x)):
            for call, c in enumerate(arguments()):
                low, high = self._call(x[rows], c)
                lower[rows] = least(lower[rows], low) if call else low
                upper[rows] = most(upper[rows], high) if call else high
        return lower, upper

    def _run_model(self, x: Array, c: dict[str, Any]) -> tuple[Array, Array]:
        if self.function is None:
            raise InputError("This problem has no model; give it one, or use ask and tell.")
        given = self._variables.for_model(x)
        own = {name: v.copy() if getattr(v, "ndim", 0) else v for name, v in c.items()}
        with np.errstate(all="ignore"):  # a run reports NaN and infinity once, at its end
            returned = self.function(given, own) if c else self.function(given)
        designs = len(x) if x.ndim == 2 else None
        try:
            return read_outputs(returned, self.objectives, self._constraints, designs)
        except SquareOutput:
            pass
        lowers, uppers = zip(self._run_model(x[:1], c), self._run_model(x[1:], c))
        return np.vstack(lowers), np.vstack(uppers)

    def _call(self, x: Array, c: dict[str, Any]) -> tuple[Array, Array]:
        try:
            return self._run_model(x, c)
        except Exception as error:
            culprit = x if x.ndim == 1 else next((r for r in x if self._raises(r[None], c)), None)
            if culprit is None:
                error.add_note(f"The model was evaluating {len(x)} designs at once: x = {x!r}")
            else:
                error.add_note(f"The model was evaluating x = {self._variables.values(culprit)}")
            if not isinstance(error, InputError | IntervalError):
                self._add_hint(error, x, culprit, c)
            raise

    def _add_hint(self, error: Exception, x: Array, culprit: Array | None, c: Any) -> None:
        has_intervals = any(isinstance(value, Interval) for value in c.values())
        if has_intervals and not self._raises(x, self._propagation.point(0.5)):
            error.add_note(
                "The model runs on plain numbers but not on intervals. Give the problem "
                'propagation="vertex" or "sample".'
            )
        elif x.ndim == 2 and not self._raises(x[0] if culprit is None else culprit, c):
            error.add_note(
                "The model runs on one design but not on columns of them. Leave out "
                "vectorized=True, or write a look-up as np.array([table[key] for key in column])."
            )

    def _raises(self, x: Array, c: dict[str, Any]) -> bool:
        try:
            self._run_model(x, c)
        except Exception:
            return True
        return False

    def _describe(self) -> dict[str, Any]:
        """Plain data that tells this problem from another, as far as its settings can."""
        propagation = self._propagation
        return {
            "name": self.name,
            "variables": self._variables.specs(),
            "objectives": self.objectives,
            "maximize": self.maximize,
            "n_con": self.n_con,
            "possibility": self.possibility,
            "parameters": {n: plain([r.lower, r.upper]) for n, r in propagation.ranges.items()},
            "propagation": [propagation.method, propagation.calls],
        }

"""What a design is: a row of floats for a Problem, or any DEAP individual."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from deap.base import Toolbox

from deap_interval.algorithms._toolbox import box_of, registered
from deap_interval.core._checks import InputError, brief
from deap_interval.core._fitness import IntervalFitness
from deap_interval.core._jit import Array, floats
from deap_interval.core._objectives import flat_ends, violation_of
from deap_interval.core._population import (
    Evaluation,
    Population,
    evaluation_of,
    minimised,
    objects,
    reflect,
    stacked,
)
from deap_interval.core._problem import Problem
from deap_interval.core._variables import REAL, repaired
from deap_interval.operators._variation import checked_box, with_genes


class _Fitness(IntervalFitness):
    def __init__(self, weights: tuple[float, ...]) -> None:
        self.weights = weights


class _Individual(list[Any]):
    fitness: _Fitness


class _Noted:
    """An `evaluate` whose errors name the design. A class, so that a process pool can take it."""

    def __init__(self, evaluate: Callable[[Any], Any], n_obj: int) -> None:
        self.evaluate, self.n_obj = evaluate, n_obj

    def __call__(self, individual: Any) -> tuple[list[float], float]:
        try:
            values = self.evaluate(individual)
            return flat_ends(values, self.n_obj), violation_of(values)
        except Exception as error:
            if not hasattr(error, "__notes__"):
                error.add_note(f"The model was evaluating x = {individual!r}")
            raise


def _evaluate_all(toolbox: Toolbox, evaluate: Any, designs: list[Any], n_obj: int) -> Evaluation:
    outcomes: Iterable[Any] = toolbox.map(_Noted(evaluate, n_obj), designs)
    # Dask's map returns futures.
    values = [item.result() if hasattr(item, "result") else item for item in outcomes]
    if len(values) != len(designs):
        raise InputError(f"map returned {len(values)} results for {len(designs)} designs.")
    return evaluation_of(*zip(*values))


def _set_fitness(individuals: list[Any], population: Population, maximized: Array) -> list[Any]:
    ends = np.empty((len(population), 2 * len(maximized)))
    ends[:, ::2], ends[:, 1::2] = reflect(population.lower, population.upper, maximized)
    violations = population.violation.tolist()
    for individual, row, violation in zip(individuals, ends.tolist(), violations):
        individual.fitness._hold(row, violation)
    return individuals


class ArraySpace:
    """The designs of a Problem. DEAP individuals are made only for operators that need them."""

    def __init__(self, problem: Problem, toolbox: Toolbox) -> None:
        self.problem, self.toolbox, self.variables = problem, toolbox, problem._variables
        self.maximized = problem._maximized
        self.sample = self.variables.sample
        self.own_evaluate = self._is_own_evaluate()
        self.in_one_call = self.own_evaluate and registered(toolbox, "map").func is map
        self.may_draw = problem._may_draw_random_numbers or not self.own_evaluate

    def _is_own_evaluate(self) -> bool:
        if not hasattr(self.toolbox, "evaluate"):
            return True
        function = registered(self.toolbox, "evaluate").func
        owner = getattr(function, "__self__", None)
        if not isinstance(owner, Problem) or function not in (owner.evaluate_one, owner.evaluate):
            return False
        if owner is not self.problem and owner._describe() != self.problem._describe():
            raise InputError(f"The toolbox was made for {owner!r}, not for {self.problem!r}.")
        return True

    def _blank(self, x: Array) -> list[Any]:
        weights = tuple(np.where(self.maximized, 1.0, -1.0).tolist())
        individuals = [_Individual(self.variables.genes(row)) for row in x]
        for individual in individuals:
            individual.fitness = _Fitness(weights)
        return individuals

    def individuals(self, population: Population) -> list[Any]:
        return _set_fitness(self._blank(population.x), population, self.maximized)

    def pack(self, individuals: list[Any]) -> Array:
        for individual in individuals:
            if len(individual) != self.problem.n_var or not np.isfinite(floats(individual)).all():
                raise InputError(
                    f"mate or mutate made a list of {len(individual)}, {brief(individual)}, not "
                    f"{self.problem.n_var} finite numbers."
                )
        return self.variables.repair(floats(individuals))

    def matrix(self, x: Array) -> Array:
        return x

    def repaired(self, rows: Array) -> Array:
        return self.variables.repair(rows)

    def from_matrix(self, rows: Array, x: Array, parents: Array, kinds: Any) -> Array:
        return self.repaired(rows)

    def evaluate(self, x: Array) -> Population:
        if self.in_one_call:
            return minimised(x, self.problem.evaluate(x), self.maximized)
        if self.own_evaluate:
            evaluate, designs = self.problem.evaluate_one, x.tolist()
        else:
            evaluate, designs = self.toolbox.evaluate, self._blank(x)
        evaluation = _evaluate_all(self.toolbox, evaluate, designs, self.problem.n_obj)
        return minimised(x, evaluation, self.maximized)


def _are_bare_lists(individuals: list[Any]) -> bool:
    """Whether `creator` made them from list or tuple, and they hold nothing but a fitness."""
    kind, *others = set(map(type, individuals))
    _, base, members = getattr(kind, "reduce_args", (None, None, {"fitness": None}))
    makes_fitness = base in (list, tuple) and isinstance(members.get("fitness"), type)
    return makes_fitness and not others and all(len(vars(one)) == 1 for one in individuals)


class IndividualSpace:
    """A DEAP population of any representation, held in arrays of objects."""

    may_draw = True

    def __init__(self, individuals: list[Any], toolbox: Toolbox) -> None:
        self.toolbox = toolbox
        self.first = objects([toolbox.clone(individual) for individual in individuals])
        self.maximized = np.sign(individuals[0].fitness.weights) > 0

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """New individuals, or members of the first population if the toolbox cannot make any."""
        if hasattr(self.toolbox, "individual"):
            return self.pack([self.toolbox.individual() for _ in range(count)])
        return self.pack([self.toolbox.clone(one) for one in rng.choice(self.first, count)])

    def individuals(self, population: Population) -> list[Any]:
        clones = [self.toolbox.clone(individual) for individual in population.x]
        return _set_fitness(clones, population, self.maximized)

    def pack(self, individuals: list[Any]) -> Array:
        return objects(individuals)

    def matrix(self, x: Array) -> Array:
        return stacked(x.tolist())

    def repaired(self, rows: Array) -> Array:
        """Rows moved into the bounds that `mate` was given, if any."""
        box = box_of(self.toolbox)
        return repaired(rows, *checked_box(rows.shape[1], **box)) if box else rows

    def from_matrix(self, rows: Array, x: Array, parents: Array, kinds: Any) -> Array:
        templates = x.take(parents[: len(rows)]).tolist()
        if kinds is REAL and _are_bare_lists(templates):
            return objects(list(map(type(templates[0]), rows.tolist())))  # far quicker than cloning
        clones = map(self.toolbox.clone, templates)
        return objects([with_genes(clone, row, kinds) for clone, row in zip(clones, rows)])

    def evaluate(self, x: Array) -> Population:
        individuals, n_obj = x.tolist(), len(self.maximized)
        evaluation = _evaluate_all(self.toolbox, self.toolbox.evaluate, individuals, n_obj)
        population = minimised(x, evaluation, self.maximized)
        _set_fitness(individuals, population, self.maximized)
        return population


Space = ArraySpace | IndividualSpace

"""What every loop shares: the operators, as calls on whole populations."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from deap_interval.algorithms._spaces import Space
from deap_interval.core._checks import InputError, brief, real_number
from deap_interval.core._jit import Array, kernel
from deap_interval.core._population import NOBODY, Population, rescaled, spans
from deap_interval.core._variables import REAL
from deap_interval.operators._built_in import built_in
from deap_interval.operators._catalog import ARRAY_SELECTIONS
from deap_interval.operators._variation import CROSSOVERS, MUTATIONS


@dataclass
class Context:
    """What a loop is given. `generation` counts the finished ones, the initial one included."""

    space: Space
    toolbox: SimpleNamespace  # the slots in use, bound to each other and to `rng`
    rng: np.random.Generator
    size: int
    generations: int
    generation: int = 0

    @property
    def progress(self) -> float:
        return self.generation / self.generations


@kernel
def _all_below(indices: Array, among: int) -> bool:
    return indices.min() >= 0 and indices.max() < among


def checked_indices(slot: str, returned: Any, among: int, count: int | None = None) -> Array:
    indices = np.asarray(returned)
    if indices.size == 0 and not count:
        return NOBODY
    sound = indices.ndim == 1 and indices.dtype.kind in "iu" and count in (None, len(indices))
    if not sound or not _all_below(indices, among):
        how_many = "" if count is None else f"{count} "
        raise InputError(
            f"{slot} must return {how_many}indices below {among}, not {brief(returned)}."
        )
    return indices


class Loop(ABC):
    """A search as two steps, so that the caller decides how designs are evaluated."""

    slots: ClassVar[tuple[str, ...]]
    optional: ClassVar[tuple[str, ...]] = ()
    ignores_scales: ClassVar[bool] = False  # the objectives' units do not sway its search
    state: ClassVar[tuple[str, ...]]  # the attributes that a checkpoint holds
    population: Population

    def __init__(
        self, context: Context, *, cxpb: float = 1.0, mutpb: float = 1.0, normalize: bool = False
    ) -> None:
        self.context, self.toolbox, self.rng = context, context.toolbox, context.rng
        self.cxpb, self.mutpb, self.normalize = cxpb, mutpb, normalize
        self._on_rows: tuple[Any, ...] | None = None

    @abstractmethod
    def start(self, population: Population) -> None:
        """Take the evaluated initial population."""

    @abstractmethod
    def propose(self) -> Array:
        """The next designs to evaluate."""

    @abstractmethod
    def accept(self, children: Population) -> bool:
        """Take the proposed designs, evaluated. True if that finishes a generation."""

    def current(self) -> Population:
        """The population to log after each generation."""
        return self.population

    def final(self) -> Population:
        """The population to return, were the run to end now."""
        return self.current()

    def neighborhood_size(self) -> int:
        size = self.toolbox.neighborhood(self.context.progress)
        if type(size) is not int:
            size = round(real_number("A neighborhood size", size))
        return min(max(size, 2), self.context.size)

    def judged(self, population: Population) -> Population:
        """The population as operators see it: with `normalize`, scaled to its own range."""
        if not self.normalize or not len(feasible := population.feasible):
            return population
        origin = population.lower[feasible].min(axis=0)
        return rescaled(population, origin, spans(origin, population.upper[feasible].max(axis=0)))

    def select(self, population: Population, k: int) -> Array:
        """The indices that the `select` slot picks, in its order."""
        select, population = self.toolbox.select, self.judged(population)
        if found := built_in(select, ARRAY_SELECTIONS):
            return found[0](population, k, **found[1])
        individuals = self.context.space.individuals(population)
        for row, individual in enumerate(individuals):
            individual._row = row  # an attribute, so that it survives cloning
        rows = [getattr(individual, "_row", -1) for individual in select(individuals, k)]
        if len(rows) != k or -1 in rows:
            raise InputError(f"select must return {k} of the individuals that it is given.")
        return np.array(rows)

    def archive(self, candidates: Population, size: int) -> Array:
        if not hasattr(self.toolbox, "archive"):
            return NOBODY
        returned = self.toolbox.archive(self.judged(candidates), size)
        if len(kept := checked_indices("archive", returned, len(candidates))) > size:
            raise InputError(f"archive must keep at most {size} candidates, not {len(kept)}.")
        return kept

    def tournament(self, size: Any, count: int) -> Array:
        """Two rows of winners of binary tournaments among `size` members ordered best first."""
        draws = self.rng.random((2, 2, count))
        return (np.minimum(draws[0], draws[1]) * size).astype(np.int64)

    def breed(self, parents: Population, pairs: Array, count: int) -> Array:
        """`count` children of the two rows of `pairs`: each pair's first child, then its second."""
        if self._on_rows is None:
            self._on_rows = self._compiled_variation(parents)
        if not self._on_rows:
            return self._breed_individuals(parents, pairs, count)
        cross, mutate, kinds = self._on_rows
        space, draw, x = self.context.space, self.rng.random, parents.x
        mothers, fathers = space.matrix(x.take(pairs[0], 0)), space.matrix(x.take(pairs[1], 0))
        first, second = cross(mothers, fathers, draw)
        if self.cxpb < 1:
            skipped = draw(len(first)) >= self.cxpb
            first[skipped], second[skipped] = mothers[skipped], fathers[skipped]
        crossed = first if count == len(first) else np.concatenate((first, second))[:count]
        children = mutate(crossed, draw)
        if self.mutpb < 1:
            children = np.where(draw((count, 1)) < self.mutpb, children, crossed)
        return space.from_matrix(children, x, pairs.ravel(), kinds)

    def _compiled_variation(self, parents: Population) -> tuple[Any, ...]:
        mate = built_in(self.toolbox.mate, CROSSOVERS)
        mutate = built_in(self.toolbox.mutate, MUTATIONS)
        if not mate or not mutate:
            return ()
        n_var = len(parents.x[0])
        return (
            mate[0](n_var, **mate[1]),
            mutate[0](n_var, **mutate[1]),
            mutate[1].get("kinds", REAL),
        )

    def _breed_individuals(self, parents: Population, pairs: Array, count: int) -> Array:
        space, mate, mutate = self.context.space, self.toolbox.mate, self.toolbox.mutate
        mothers, fathers = (space.individuals(parents[row]) for row in pairs)
        couples = [
            _returned("mate", mate(*couple), 2) if self.rng.random() < self.cxpb else couple
            for couple in zip(mothers, fathers)
        ]
        crossed = [couple[side] for side in (0, 1) for couple in couples][:count]
        return space.pack(
            [
                _returned("mutate", mutate(child), 1)[0]
                if self.rng.random() < self.mutpb
                else child
                for child in crossed
            ]
        )


def _returned(slot: str, value: Any, count: int) -> Any:
    if not isinstance(value, tuple | list) or len(value) != count or np.isscalar(value[0]):
        raise InputError(
            f"{slot} must return a tuple of {count} individual(s), not {brief(value)}."
        )
    return value

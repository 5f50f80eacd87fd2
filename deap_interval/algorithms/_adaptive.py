"""The loop of `auto`."""

import numpy as np

from deap_interval.algorithms._loop import Context, Loop
from deap_interval.core._checks import InputError
from deap_interval.core._jit import Array, floats, kernel
from deap_interval.core._population import NOBODY, Population, spans
from deap_interval.core._variables import REAL
from deap_interval.operators._neighborhoods import nearest
from deap_interval.operators._representatives import thinned
from deap_interval.operators._sorting import distinct

# The ways to make a child.
NEAR_MATE, FAR_MATE, DIFFERENCE, TOWARD_BEST = range(4)
_MEMORY = 0.9  # of a way's record, per generation
_LEAST_SHARE = 0.08
_LOCAL = 0.8  # the probability that a difference is taken between neighbours
_TURN = (0.2, 0.6)  # the part of the run over which optimism gives way to narrowness
_SHORT_RUN = 100  # generations; optimism is in full from twice as many
_GATHER_FROM = 0.7
_RESERVE = 2500
_LARGEST_REFINED = 1000  # a larger population already covers the front


@kernel
def _draw_trios(neighbors: Array, ways: Array, draws: Array, pressure: int) -> Array:
    """Each child's base parent and two others, from a population ordered best first."""
    size, around = neighbors.shape[0], neighbors.shape[1] - 1
    trios = np.empty((3, len(ways)), dtype=np.int64)
    for i, way in enumerate(ways):
        # 1 − u^(1/p) is distributed as the least of p uniform numbers: a tournament of p.
        base = min(int((1 - draws[0, i] ** (1 / pressure)) * size), size - 1)
        if way == NEAR_MATE or (way == DIFFERENCE and draws[3, i] < _LOCAL):
            place = int(draws[1, i] * around)
            first = neighbors[base, 1 + place]
            second = neighbors[base, 1 + (place + 1 + int(draws[2, i] * (around - 1))) % around]
        else:
            first = min(int((1 - draws[1, i] ** (1 / pressure)) * size), size - 1)
            second = int(draws[2, i] * size)
        trios[0, i], trios[1, i], trios[2, i] = base, first, second
    return trios


class Adaptive(Loop):
    """Children come from whichever kind of variation has lately done best.

    narrowness: what a unit of width costs, in units of the worst case, by the end of the run.
    optimism: how far toward their best cases designs are judged at the start of a long run.
    pressure: the size of the tournament for parents.
    adapt: let success set each kind's share; otherwise the shares are equal.
    """

    slots = ("mate", "mutate", "differential", "select", "neighborhood", "archive")
    optional = ("differential", "archive")
    ignores_scales = True
    state = ("population", "reserve", "ways", "record")

    def __init__(
        self,
        context: Context,
        *,
        narrowness: float = 0.1,
        optimism: float = 1.0,
        pressure: int = 3,
        adapt: bool = True,
    ) -> None:
        super().__init__(context)
        self.narrowness, self.pressure, self.adapt = narrowness, pressure, adapt
        # A short run has no time to recover from optimism.
        self.optimism = optimism * float(np.clip(context.generations / _SHORT_RUN - 1, 0, 1))
        self.ways = NOBODY
        # Each way's credit and tries.
        self.record = np.ones((2, 4 if hasattr(self.toolbox, "differential") else 2))

    def judged(self, population: Population) -> Population:
        """Each interval, moved by a multiple of its width that grows over the run."""
        share = min(max((self.context.progress - _TURN[0]) / (_TURN[1] - _TURN[0]), 0.0), 1.0)
        shift = (share * self.narrowness - (1 - share) * self.optimism) * (
            population.upper - population.lower
        )
        return Population(
            population.x, population.lower + shift, population.upper + shift, population.violation
        )

    def start(self, population: Population) -> None:
        self.population, self.reserve = (
            population[self.select(population, len(population))],
            population[NOBODY],
        )

    def propose(self) -> Array:
        size, draws = self.context.size, self.rng.random((5, self.context.size))
        self.ways = np.sort(np.searchsorted(np.cumsum(self._shares())[:-1], draws[4]))
        trios = _draw_trios(self._neighbors(), self.ways, draws, self.pressure)
        mated = int(np.searchsorted(self.ways, DIFFERENCE))
        parts = [self.breed(self.population, trios[:2, :mated], mated)] if mated else []
        if mated < size:
            parts.append(self._differences(trios[:, mated:]))
        return np.concatenate(parts)

    def accept(self, children: Population) -> bool:
        rivals, size = self.population + children, self.context.size
        kept = self._survivors(rivals)
        self.population = rivals[kept]
        places = np.flatnonzero(kept >= size)
        credit = np.bincount(
            self.ways[kept[places] - size], (1 - places / size) ** 2, len(self.record.T)
        )
        tries = np.bincount(self.ways, minlength=len(credit))
        self.record = _MEMORY * self.record + (credit, tries) + 1e-3
        if (
            hasattr(self.toolbox, "archive")
            and size <= _LARGEST_REFINED
            and self.context.progress >= _GATHER_FROM
        ):
            self._gather(children)
        return True

    def final(self) -> Population:
        """The population, improved by the `archive` slot from the run's late children."""
        size = self.context.size
        if not len(self.reserve) or self.population.violation.any():
            return self.population
        candidates = self.population + self._thinned_reserve()
        kept = self.archive(candidates, size)
        others = np.setdiff1d(np.arange(size), kept)
        return candidates[np.concatenate((kept, others))[:size]]

    def _shares(self) -> Array:
        success = self.record[0] / self.record[1] if self.adapt else np.ones(len(self.record.T))
        return _LEAST_SHARE + (1 - _LEAST_SHARE * len(success)) * success / success.sum()

    def _neighbors(self) -> Array:
        """Each member, then those nearest to it in scaled objectives."""
        worst = self.judged(self.population).upper.T.copy()
        if self.population.violation[-1]:
            worst = np.nan_to_num(worst)
        low = worst.min(axis=1)
        scaled = floats((worst.T - low) / spans(low, worst.max(axis=1)))
        return nearest(scaled, min(self.neighborhood_size() + 1, len(scaled)))

    def _differences(self, trios: Array) -> Array:
        space, step, x = self.context.space, self.toolbox.differential, self.population.x
        base, first, second = (space.matrix(x.take(row, 0)) for row in trios)
        if count := int(np.count_nonzero(self.ways == TOWARD_BEST)):
            best = space.matrix(x.take(self.rng.integers(max(len(x) // 10, 2), size=count), 0))
            base[-count:] = step(base[-count:], best, base[-count:])
        moved = floats(step(base, first, second))
        if moved.shape != base.shape or not np.isfinite(moved).all():
            raise InputError(f"differential must return finite numbers of shape {base.shape}.")
        return space.from_matrix(
            space.repaired(moved), x, trios[0], step.keywords.get("kinds", REAL)
        )

    def _survivors(self, rivals: Population) -> Array:
        """As `select` orders them; copies come last, so that they cannot crowd out variety."""
        unique = distinct(
            np.concatenate((rivals.lower, rivals.upper, rivals.violation[:, None]), axis=1)
        )
        size = self.context.size
        kept = unique[self.select(rivals[unique], min(size, len(unique)))]
        if len(kept) < size or rivals.violation[kept[-1]]:
            kept = np.concatenate((kept, np.setdiff1d(np.arange(len(rivals)), unique)))
            kept = kept[np.argsort(rivals.violation[kept] == np.inf, kind="stable")]
        return kept[:size]

    def _gather(self, children: Population) -> None:
        self.reserve = self.reserve + children[children.feasible]
        if len(self.reserve) > 2 * _RESERVE:
            self.reserve = self._thinned_reserve()

    def _thinned_reserve(self) -> Population:
        return self.reserve[thinned(self.judged(self.reserve).upper, _RESERVE)]

"""The micro-GA loop."""

import numpy as np

from deap_interval.algorithms._loop import Context, Loop
from deap_interval.core._jit import Array
from deap_interval.core._population import NOBODY, Population


class MicroGA(Loop):
    """Populations of about `micro` members, side by side, that feed one external elite.

    One that has added nothing to the elite for `patience` generations restarts from elite members
    and a random design. Running them side by side lets a generation be evaluated as one batch.
    """

    slots = ("mate", "mutate", "select", "archive")
    state = ("population", "elite", "idle")

    def __init__(
        self,
        context: Context,
        *,
        micro: int = 5,
        patience: int = 3,
        cxpb: float = 1.0,
        mutpb: float = 1.0,
        normalize: bool = False,
    ) -> None:
        super().__init__(context, cxpb=cxpb, mutpb=mutpb, normalize=normalize)
        self.patience = patience
        count = max(context.size // micro, 1)
        self.island = np.arange(context.size) * count // context.size
        self.sizes = np.bincount(self.island)
        self.ends = np.cumsum(self.sizes)
        self.idle = np.zeros(count, dtype=np.int64)

    def start(self, population: Population) -> None:
        self.population = self._survivors(population, self.island)
        self.elite = population[self.archive(population, self.context.size)]

    def propose(self) -> Array:
        starts = (self.ends - self.sizes)[self.island]
        pairs = starts + self.tournament(self.sizes[self.island], self.context.size)
        children = self.breed(self.population, pairs, self.context.size)
        newcomers = self.ends[self.idle >= self.patience] - 1
        children[newcomers] = self.context.space.sample(len(newcomers), self.rng)
        return children

    def accept(self, children: Population) -> bool:
        restarting, known = self.idle >= self.patience, len(self.elite)
        candidates = self.elite + children
        kept = self.archive(candidates, self.context.size)
        self.elite = candidates[kept]
        self.population = self._survivors(self.population + children, np.tile(self.island, 2))
        if restarting.any():
            self._restart(restarting, children)
        self.idle = np.where(restarting, 0, self.idle + 1)
        self.idle[self.island[kept[kept >= known] - known]] = 0
        return True

    def _survivors(self, rivals: Population, island: Array) -> Population:
        """Each island's best members, best first."""
        place = np.full(len(rivals), len(rivals))
        place[self.select(rivals, len(rivals))[::-1]] = np.arange(len(rivals))[::-1]
        starts = (self.ends - self.sizes)[self.island] * (len(rivals) // self.context.size - 1)
        return rivals[np.lexsort((place, island))[starts + np.arange(self.context.size)]]

    def _restart(self, restarting: Array, children: Population) -> None:
        size, members = self.context.size, np.arange(self.context.size)
        if len(self.elite):
            drawn = 2 * size + self.rng.integers(len(self.elite), size=size)
            members = np.where(restarting[self.island], drawn, members)
        newcomers = self.ends[restarting] - 1
        members[newcomers] = size + newcomers
        self.population = (self.population + children + self.elite)[members]

    def current(self) -> Population:
        """The elite, filled up with the best of the islands."""
        missing = self.context.size - len(self.elite)
        return (
            self.elite
            + self.population[self.select(self.population, missing) if missing else NOBODY]
        )

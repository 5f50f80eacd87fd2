"""One run of a toolbox: the engine under `solve`, ask/tell, checkpoints and `ea_*`."""

import contextlib
import random
import sys
from array import array
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
from deap import tools
from deap.base import Toolbox

from deap_interval.algorithms._decomposition import Decomposition
from deap_interval.algorithms._generational import Generational
from deap_interval.algorithms._loop import Context, Loop
from deap_interval.algorithms._settings import check, loop_slots, report_ignored
from deap_interval.algorithms._spaces import IndividualSpace, Space
from deap_interval.algorithms._toolbox import is_ours, registered
from deap_interval.algorithms._wiring import wired
from deap_interval.core._checks import warn
from deap_interval.core._jit import Array
from deap_interval.core._population import Population

_UNEVEN_SCALES = 1000


def with_loop(toolbox: Toolbox) -> Toolbox:
    """A copy that is safe to change, with the loop that its slots imply if it names none."""
    copy = Toolbox()
    vars(copy).update(vars(toolbox))
    if not hasattr(copy, "loop"):
        copy.register("loop", Decomposition if hasattr(copy, "replace") else Generational)
    return copy


@contextlib.contextmanager
def global_generators_kept() -> Iterator[None]:
    python_state, numpy_state = random.getstate(), np.random.get_state()
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def is_interactive() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


def scale_ratio(population: Population) -> float:
    """The widest objective's range over the narrowest's, leaving out constant objectives.

    A range runs between the quartiles, so that a few far-off members do not set it.
    """
    upper = np.sort(population.upper[population.violation < np.inf], axis=0)
    quarter = len(upper) // 4
    ranges = upper[-1 - quarter] - upper[quarter] if len(upper) else np.empty(0)
    ranges = ranges[ranges > 1e-300]
    return float(ranges.max()) / float(ranges.min()) if len(ranges) else 1.0


class Run:
    """Counts evaluations and generations, and owns the run's only source of randomness."""

    state = ("pending", "evaluations", "failures", "log", "first_scale_ratio")

    def __init__(
        self, space: Space, toolbox: Toolbox, size: int, generations: int, seed: int
    ) -> None:
        check(toolbox)
        report_ignored(toolbox)
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.context = Context(space, SimpleNamespace(), self.rng, size, generations)
        slots = loop_slots(toolbox)
        vars(self.context.toolbox).update({s: wired(toolbox, s, self.context) for s in slots})
        self.has_foreign = not all(is_ours(registered(toolbox, slot).func) for slot in slots)
        self.loop: Loop = registered(toolbox, "loop")(self.context)
        self.pending: Array | None = None
        self.evaluations = self.failures = 0
        self.log: Any = array("q")  # evaluations so far and feasible members, per generation
        self.first_scale_ratio = 1.0

    @property
    def done(self) -> bool:
        return self.context.generation >= self.context.generations

    def _seed_globals(self, phase: int) -> None:
        """Seed the generators that DEAP's operators and users' code draw from.

        The seed depends only on the step, so a checkpoint need not hold their states.
        """
        random.seed(f"{self.seed} {self.evaluations} {phase}")
        np.random.seed(random.getrandbits(32))

    def ask(self) -> Array:
        if self.pending is None:
            if self.has_foreign or isinstance(self.context.space, IndividualSpace):
                self._seed_globals(0)
            if self.context.generation:
                self.pending = self.loop.propose()
            else:
                self.pending = self.context.space.sample(self.context.size, self.rng)
        return self.pending

    def evaluate(self, x: Array) -> Population:
        if self.context.space.may_draw:
            self._seed_globals(1)
        return self.context.space.evaluate(x)

    def tell(self, children: Population, evaluated: int | None = None) -> bool:
        """True if this finishes a generation."""
        if self.has_foreign:
            self._seed_globals(2)
        if self.context.generation:
            finished = self.loop.accept(children)
        else:
            self.loop.start(children)
            finished, self.first_scale_ratio = True, scale_ratio(children)
        self.pending = None
        self.evaluations += len(children) if evaluated is None else evaluated
        self.failures += int(np.count_nonzero(children.violation == np.inf))
        if finished:
            self.context.generation += 1
            infeasible = np.count_nonzero(self.loop.population.violation)
            self.log.extend((self.evaluations, self.context.size - int(infeasible)))
        return finished

    def final(self) -> Population:
        """The population to return, with a warning for each thing that its user should know."""
        if self.has_foreign:
            self._seed_globals(3)
        population = self.loop.final()
        if self.failures:
            warn(
                f"The model gave NaN or infinity for {self.failures} of {self.evaluations} "
                "designs, which lost to all others."
            )
        if not len(population.feasible):
            warn("No feasible design was found; these are the least violating ones.")
        ratio = min(self.first_scale_ratio, scale_ratio(population))
        if ratio > _UNEVEN_SCALES and not (self.loop.normalize or self.loop.ignores_scales):
            warn(f"The objectives' ranges differ {ratio:.0e}-fold; set normalize=True.")
        return population


def logbook_from(log: Any) -> tools.Logbook:
    logbook, before = tools.Logbook(), 0
    logbook.header = ["gen", "nevals", "evaluations", "feasible"]
    for generation, (total, feasible) in enumerate(np.reshape(log, (-1, 2)).tolist()):
        logbook.append(dict(zip(logbook.header, (generation, total - before, total, feasible))))
        before = total
    return logbook

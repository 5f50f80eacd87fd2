"""The presets as DEAP algorithms, for populations of any representation."""

import random
import zlib
from typing import Any, Protocol

from deap import tools
from deap.base import Toolbox

from deap_interval.algorithms._presets import PRESETS
from deap_interval.algorithms._run import Run, global_generators_kept
from deap_interval.algorithms._settings import configure, drop_unused
from deap_interval.algorithms._spaces import IndividualSpace
from deap_interval.algorithms._toolbox import options
from deap_interval.core._checks import MAX_GENERATIONS, MAX_POPULATION, InputError, whole_number
from deap_interval.core._fitness import IntervalFitness
from deap_interval.core._population import objects
from deap_interval.operators._selection import from_individuals


class DeapAlgorithm(Protocol):
    def __call__(
        self, population: list[Any], toolbox: Toolbox, ngen: int, **options: Any
    ) -> tuple[list[Any], tools.Logbook]: ...


def _completed(name: str, toolbox: Toolbox, fitness: Any, settings: dict[str, Any]) -> Toolbox:
    """The user's operators, with the preset's in every slot that they leave empty."""
    if not isinstance(fitness, IntervalFitness):
        raise InputError(
            f"Individuals need an IntervalFitness or ConfidenceFitness, not {fitness!r}."
        )
    fitness._check_weights()
    if not hasattr(toolbox, "evaluate"):
        raise InputError("The toolbox needs an operator in the evaluate slot.")
    complete = Toolbox()
    PRESETS[name][0](complete)
    if hasattr(fitness, "gamma") and ("relation", "gamma") in options(complete):
        complete.relation.keywords["gamma"] = fitness.gamma
    vars(complete).update(vars(toolbox))
    drop_unused(complete, keep=vars(toolbox))
    configure(complete, settings, {})
    return complete


def _deap_algorithm(name: str) -> DeapAlgorithm:
    def algorithm(
        population: list[Any],
        toolbox: Toolbox,
        ngen: int,
        *,
        stats: Any = None,
        halloffame: Any = None,
        verbose: bool = False,
        seed: int | None = None,
        **settings: Any,
    ) -> tuple[list[Any], tools.Logbook]:
        size = whole_number("The population's size", len(population), 2, MAX_POPULATION)
        generations = whole_number("ngen", ngen, 0, MAX_GENERATIONS) + 1
        complete = _completed(name, toolbox, getattr(population[0], "fitness", None), settings)
        if seed is None:  # so that random.seed repeats a script, though the state is only read
            seed = zlib.crc32(repr(random.getstate()).encode())
        space = IndividualSpace(population, complete)
        run = Run(space, complete, size, generations, whole_number("seed", seed, 0))
        logbook = tools.Logbook()
        logbook.header = ["gen", "nevals", *(stats.fields if stats else [])]
        with global_generators_kept():
            new = [individual for individual in space.first if not individual.fitness.valid]
            if new:
                run.evaluate(objects(new))
            children, logged = from_individuals(space.first.tolist()), 0
            finished = run.tell(children, evaluated=len(new))
            while True:
                if halloffame is not None:
                    halloffame.update(children.x.tolist())
                if finished:
                    record = stats.compile(run.loop.current().x.tolist()) if stats else {}
                    logbook.record(gen=len(logbook), nevals=run.evaluations - logged, **record)
                    logged = run.evaluations
                    if verbose:
                        print(logbook.stream)
                if run.done:
                    break
                children = run.evaluate(run.ask())
                finished = run.tell(children)
            population[:] = space.individuals(run.final())
        return population, logbook

    algorithm.__name__ = algorithm.__qualname__ = "ea_" + name.replace("-", "_")
    algorithm.__doc__ = f"""Evolve `population`, in place, by `{name}` for `ngen` more generations.

    The toolbox needs `evaluate`, `mate` and `mutate`; the preset fills the slots that it leaves
    empty. Other keywords are as for `preset`. Returns the population and a logbook.
    """
    return algorithm


ea_imoead_awn = _deap_algorithm("imoead-awn")
ea_imoead = _deap_algorithm("imoead")
ea_ii_moea = _deap_algorithm("ii-moea")
ea_di_mumoga = _deap_algorithm("di-mumoga")
ea_inmaoea = _deap_algorithm("inmaoea")
ea_ip_moea = _deap_algorithm("ip-moea")

"""Each algorithm as a function that fills a toolbox."""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

from deap.base import Toolbox

from deap_interval import operators as op
from deap_interval.algorithms._adaptive import Adaptive
from deap_interval.algorithms._decomposition import Decomposition
from deap_interval.algorithms._generational import Generational
from deap_interval.algorithms._micro import MicroGA
from deap_interval.algorithms._run import with_loop
from deap_interval.algorithms._settings import configure, drop_unused
from deap_interval.algorithms._toolbox import FROM_PROBLEM, box_of, put
from deap_interval.core._checks import InputError, match_name
from deap_interval.core._problem import Problem
from deap_interval.core._user_code import is_reference, load_reference

Algorithm: TypeAlias = str | Toolbox | Callable[[Problem], Toolbox]
DEFAULT = "auto"
_PAPER_VARIABLES = 12


def _imoead_awn(toolbox: Toolbox) -> None:
    put(toolbox, "loop", Decomposition)
    put(toolbox, "relation", op.confidence)
    put(toolbox, "scalarize", op.tchebycheff)
    put(toolbox, "rank", op.comprehensive_rank)
    put(toolbox, "replace", op.replace_neighbors)
    put(toolbox, "neighborhood", op.shrinking_neighborhood)
    put(toolbox, "archive", op.ranked_archive)
    put(toolbox, "adapt_weights", op.ranked_weights)


def _imoead(toolbox: Toolbox) -> None:
    put(toolbox, "loop", Decomposition, rate_evol=0.5, periods=6, cxpb=0.9)
    put(toolbox, "relation", op.ensemble)
    put(toolbox, "scalarize", op.tchebycheff)
    put(toolbox, "crowding", op.overlap_crowding)
    put(toolbox, "replace", op.replace_neighbors)
    put(toolbox, "neighborhood", op.fixed_neighborhood)
    put(toolbox, "adapt_weights", op.crowded_weights)


def _nsga2(relation: Any, crowding: Any) -> Callable[[Toolbox], None]:
    def fill(toolbox: Toolbox) -> None:
        put(toolbox, "loop", Generational, cxpb=0.9)
        put(toolbox, "relation", relation)
        put(toolbox, "crowding", crowding)
        put(toolbox, "select", op.sel_interval_nsga2)

    return fill


def _di_mumoga(toolbox: Toolbox) -> None:
    _nsga2(op.confidence, op.range_crowding)(toolbox)
    put(toolbox, "loop", MicroGA, cxpb=0.8)
    put(toolbox, "archive", op.crowded_archive)


def _auto(toolbox: Toolbox) -> None:
    box = box_of(toolbox)
    kinds = {"kinds": box["kinds"]} if "kinds" in box else {}
    # A whole number or a category that optimism picked cannot be mended by small steps later.
    put(toolbox, "loop", Adaptive, optimism=1.0 if box and not kinds else 0.0)
    if box:
        put(toolbox, "differential", op.differential_step, **kinds)
    put(toolbox, "relation", op.worst_case)
    put(toolbox, "select", op.sel_hypervolume)
    put(toolbox, "neighborhood", op.fixed_neighborhood)
    put(toolbox, "archive", op.representative_archive)


def _ablation(slot: str, operator: Any) -> Callable[[Toolbox], None]:
    def fill(toolbox: Toolbox) -> None:
        _imoead_awn(toolbox)
        put(toolbox, slot, operator)
        drop_unused(toolbox)

    return fill


# Each preset's strategies, and its mutation probability per variable (§4.4; None is 1/n_var).
PRESETS: dict[str, tuple[Callable[[Toolbox], None], float | None]] = {
    "auto": (_auto, None),
    "imoead-awn": (_imoead_awn, None),
    "imoead": (_imoead, 0.1),
    "ii-moea": (_nsga2(op.confidence, op.overlap_crowding), 0.1),
    "di-mumoga": (_di_mumoga, 0.05),
    "inmaoea": (_nsga2(op.distance_confidence, op.volume_crowding), 0.1),
    "ip-moea": (_nsga2(op.endpoints, op.hypervolume_crowding), None),
    "imoead-awn-no-ri": (_ablation("rank", op.sparsity_rank), None),
    "imoead-awn-no-iep": (_ablation("archive", op.no_archive), None),
    "imoead-awn-no-aw": (_ablation("adapt_weights", op.fixed_weights), None),
    "imoead-awn-no-an": (_ablation("neighborhood", op.fixed_neighborhood), None),
}


def preset_names() -> list[str]:
    """The names that `preset` takes."""
    return list(PRESETS)


def _built_in(name: str, problem: Problem, box: dict[str, Any]) -> Toolbox:
    fill, indpb = PRESETS[match_name("algorithm", name.replace("_", "-"), PRESETS)]
    if indpb is not None:
        # Beyond the paper's sizes, keep its number of changes per child: a tenth of a thousand
        # variables would turn a baseline into a random search.
        indpb *= min(_PAPER_VARIABLES / problem.n_var, 1)
    toolbox = Toolbox()
    toolbox.register("evaluate", problem.evaluate_one)
    if problem._variables.all_real:
        put(toolbox, "mate", op.cx_sbx, low=box["low"], up=box["up"])
        put(toolbox, "mutate", op.mut_polynomial, low=box["low"], up=box["up"], indpb=indpb)
    else:
        put(toolbox, "mate", op.cx_mixed, **box)
        put(toolbox, "mutate", op.mut_mixed, **box, indpb=indpb)
    fill(toolbox)
    return toolbox


def _takes_a_problem(source: Any) -> bool:
    try:
        inspect.signature(source).bind(None)
    except TypeError:
        return False
    return True


def preset(name: Algorithm, problem: Problem, /, **settings: Any) -> Toolbox:
    """A DEAP toolbox that holds an algorithm for `problem`.

    `name` is one of `preset_names()`, a function from a problem to a toolbox, or a toolbox, which
    is copied. A setting is an option (`alpha=0.7`), an operator for a slot (`relation="midpoint"`,
    or a function), or one operator's option (`**{"mate.eta": 30}`).
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {problem!r}; problems.get(name) gives built-in ones."
        )
    variables = problem._variables
    box = {name: getattr(variables, name).tolist() for name in FROM_PROBLEM}  # DEAP takes no arrays
    source: Any = load_reference(str(name)) if is_reference(name) else name
    if isinstance(source, str):
        toolbox = _built_in(source, problem, box)
    else:
        made = source(problem) if _takes_a_problem(source) else source
        if not isinstance(made, Toolbox):
            raise InputError(
                "An algorithm is a preset's name, a Toolbox, or a function from a problem to one, "
                f"not {made!r}. An operator goes in a slot, as in relation=file.py:name."
            )
        toolbox = with_loop(made)
    configure(toolbox, settings, box)
    return toolbox

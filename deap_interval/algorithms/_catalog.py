"""Every slot's strategies, by the names that settings and the CLI take."""

from collections.abc import Callable
from typing import Any

from deap_interval.algorithms._adaptive import Adaptive
from deap_interval.algorithms._decomposition import Decomposition
from deap_interval.algorithms._generational import Generational
from deap_interval.algorithms._micro import MicroGA
from deap_interval.operators._catalog import OPERATORS

STRATEGIES: dict[str, dict[str, Callable[..., Any]]] = {
    slot: {strategy.__name__: strategy for strategy in strategies}
    for slot, strategies in {
        "loop": [Decomposition, Generational, MicroGA, Adaptive],
        **OPERATORS,
    }.items()
}

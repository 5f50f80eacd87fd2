"""Binding a toolbox's operators to each other and to one run."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from deap.base import Toolbox

from deap_interval.algorithms._loop import Context
from deap_interval.algorithms._toolbox import FROM_RUN, is_ours, links, parameters, registered
from deap_interval.core._checks import InputError
from deap_interval.core._population import Population
from deap_interval.operators._replacement import Subproblems

_ON_INDIVIDUALS = ("mate", "mutate", "select")


def _copied(value: Any) -> Any:
    if isinstance(value, Subproblems):
        return Subproblems(*map(_copied, value))
    if isinstance(value, Population):
        return value[np.arange(len(value))]
    return value.copy() if isinstance(value, np.ndarray) else value


def _guarded(slot: str, function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Any:
    """A user's operator that works in place must not change the run's stored objectives."""
    returned = function(*map(_copied, args), **keywords)
    if slot in ("crowding", "rank") and np.isnan(np.asarray(returned, dtype=float)).any():
        raise InputError(f"{slot} returned NaN or None, by which designs cannot be ordered.")
    return returned


def _with_progress(context: Context, function: Any, /, *args: Any, **keywords: Any) -> Any:
    return function(*args, **keywords | {"progress": context.progress})


def wired(toolbox: Toolbox, slot: str, context: Context) -> partial[Any]:
    """A slot's operator, bound to the other slots and to what it asks of the run."""
    operator = registered(toolbox, slot)
    given: dict[str, Any] = {name: wired(toolbox, name, context) for name in links(toolbox, slot)}
    asked = parameters(slot, operator).keys() & FROM_RUN
    asked = {name for name in asked if operator.keywords.get(name) is None}
    function = operator.func
    if not is_ours(function) and slot not in _ON_INDIVIDUALS:
        function = partial(_guarded, slot, function)
    if "progress" in asked:
        function = partial(_with_progress, context, function)
    if "rng" in asked:
        given["rng"] = context.rng
    return partial(function, *operator.args, **operator.keywords | given)

"""Reading a toolbox: its slots' options, and the slots that each operator asks for."""

import inspect
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any

from deap.base import Toolbox

from deap_interval.core._checks import InputError, unknown
from deap_interval.operators._catalog import OPERATORS

STRATEGY_SLOTS = ("loop", *OPERATORS)
SLOTS = ("evaluate", "map", *STRATEGY_SLOTS)
# An operator that has a parameter of one of these names is given that slot,
# or the run's generator or progress.
LINKABLE = ("relation", "crowding", "scalarize", "rank")
FROM_RUN = ("rng", "progress")
SUPPLIED = (*LINKABLE, *FROM_RUN)
FROM_PROBLEM = ("low", "up", "kinds")
_DATA_ARGUMENTS = {
    "loop": ("context",),
    "mate": ("ind1", "ind2"),
    "mutate": ("individual",),
    "differential": ("base", "first", "second"),
    "select": ("individuals", "k"),
    "relation": ("a_lower", "a_upper", "b_lower", "b_upper"),
    "crowding": ("lower", "upper"),
    "scalarize": ("lower", "upper", "weights", "z_lower", "z_upper"),
    "replace": ("subproblems", "children", "pools", "everyone"),
    "neighborhood": ("progress",),
    "archive": ("candidates", "size"),
    "rank": ("lower", "upper"),
    "adapt_weights": ("subproblems", "elite"),
}


class Link:
    """A keyword value that stands for whatever a toolbox holds in a slot when it is called.

    `Toolbox.decorate` keeps keywords, so a link survives a decorator that hides the signature.
    """

    def __init__(self, toolbox: Toolbox, slot: str) -> None:
        self.toolbox, self.slot = toolbox, slot

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return getattr(self.toolbox, self.slot)(*args, **keywords)


def registered(toolbox: Toolbox, slot: str) -> partial[Any]:
    """A slot's operator as one flat partial, however it was set."""
    if not callable(getattr(toolbox, slot)):
        raise InputError(f"The {slot} slot must hold a function, not {getattr(toolbox, slot)!r}.")
    flat = partial(getattr(toolbox, slot))
    while isinstance(inner := flat.func, partial):
        flat = partial(inner.func, *inner.args, *flat.args, **inner.keywords | flat.keywords)
    return flat


def is_ours(function: Any) -> bool:
    home = getattr(function, "__module__", None) or ""
    return home.startswith("deap_interval.") and not hasattr(function, "__wrapped__")


@lru_cache(maxsize=128)
def _cached_signature(function: Any) -> inspect.Signature:
    return inspect.signature(function)


def _signature(function: Any) -> inspect.Signature | None:
    try:
        return _cached_signature(function) if is_ours(function) else inspect.signature(function)
    except (TypeError, ValueError):
        return None


def parameters(slot: str, operator: partial[Any]) -> dict[str, Any]:
    """The operator's parameters beyond those that its slot passes, with their values."""
    signature = _signature(operator.func)
    listed = list(signature.parameters.values()) if signature else []
    positional = [p for p in listed if p.kind <= p.POSITIONAL_OR_KEYWORD]
    rest = positional[len(_DATA_ARGUMENTS[slot]) + len(operator.args) :]
    rest += [p for p in listed if p.kind == p.KEYWORD_ONLY]
    return {p.name: p.default for p in rest} | operator.keywords


def box_of(toolbox: Toolbox) -> dict[str, Any]:
    """The low, up and any kinds that `mate` was given; nothing if it takes no bounds."""
    keywords = registered(toolbox, "mate").keywords if hasattr(toolbox, "mate") else {}
    bounded = keywords.keys() >= {"low", "up"}
    return {name: keywords[name] for name in FROM_PROBLEM if bounded and name in keywords}


def options(toolbox: Toolbox) -> dict[tuple[str, str], Any]:
    """What a user can set on each registered operator, by (slot, name)."""
    return {
        (slot, name): value
        for slot in STRATEGY_SLOTS
        if hasattr(toolbox, slot)
        for name, value in parameters(slot, registered(toolbox, slot)).items()
        if name not in SUPPLIED and name not in FROM_PROBLEM
    }


def links(toolbox: Toolbox, slot: str) -> list[str]:
    """The other slots that this slot's operator is to be given."""
    operator = registered(toolbox, slot)
    return [
        name
        for name in parameters(slot, operator)
        if name in LINKABLE
        and name != slot
        and hasattr(toolbox, name)
        and (name not in operator.keywords or isinstance(operator.keywords[name], Link))
    ]


def put(toolbox: Toolbox, slot: str, function: Callable[..., Any], /, **keywords: Any) -> None:
    """Register an operator, linked to the slots that it asks for."""
    toolbox.register(slot, function, **keywords)
    bound = getattr(toolbox, slot).keywords
    bound.update({name: Link(toolbox, name) for name in links(toolbox, slot)})
    for name in parameters(slot, registered(toolbox, slot)).keys() & FROM_RUN:
        bound.setdefault(name, None)  # like a link, this outlives a decorator


def reachable(toolbox: Toolbox, slots: Iterable[str]) -> list[str]:
    found = [slot for slot in slots if hasattr(toolbox, slot)]
    for slot in found:
        found += [name for name in links(toolbox, slot) if name not in found]
    return found


def check_call(slot: str, operator: partial[Any], supplied: Iterable[str]) -> None:
    signature = _signature(operator.func)
    if signature is None:
        return
    if not any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values()):
        valid = parameters(slot, partial(operator.func))
        for name in operator.keywords.keys() - signature.parameters.keys():
            raise unknown(f"{slot} option", name, valid.keys() - set(SUPPLIED))
    try:
        data = _DATA_ARGUMENTS[slot]
        signature.bind(*operator.args, *data, **dict.fromkeys(supplied) | operator.keywords)
    except TypeError as error:
        raise InputError(
            f"The {slot} slot calls {operator_name(operator.func)} with "
            f"({', '.join(data)}): {error}."
        ) from None


def operator_name(function: Any) -> str:
    return getattr(function, "__qualname__", type(function).__qualname__)

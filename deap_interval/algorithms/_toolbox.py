"""Reading a toolbox: its slots' options, and the operators that they pass to each other."""

import hashlib
import inspect
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from deap.base import Toolbox

from deap_interval.core._checks import InputError, unknown
from deap_interval.core._files import plain
from deap_interval.core._population import Population
from deap_interval.operators._catalog import OPERATORS
from deap_interval.operators._replacement import Subproblems

STRATEGY_SLOTS = ("loop", *OPERATORS)
SLOTS = ("evaluate", "map", *STRATEGY_SLOTS)
# An operator that has a parameter of one of these names is given that slot, or the generator.
LINKABLE = ("relation", "crowding", "scalarize", "rank")
SUPPLIED = (*LINKABLE, "rng")
FROM_PROBLEM = ("low", "up", "kinds")
_ON_INDIVIDUALS = ("mate", "mutate", "select")
_DATA_ARGUMENTS = {
    "loop": 1,
    "mate": 2,
    "mutate": 1,
    "differential": 3,
    "select": 2,
    "relation": 4,
    "crowding": 2,
    "scalarize": 5,
    "replace": 4,
    "neighborhood": 1,
    "archive": 2,
    "rank": 2,
    "adapt_weights": 2,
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
    rest = positional[_DATA_ARGUMENTS[slot] + len(operator.args) :]
    rest += [p for p in listed if p.kind == p.KEYWORD_ONLY]
    return {p.name: p.default for p in rest} | operator.keywords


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
    if "rng" in parameters(slot, registered(toolbox, slot)):
        bound.setdefault("rng", None)  # like a link, this outlives a decorator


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
        data = [None] * _DATA_ARGUMENTS[slot]
        signature.bind(*operator.args, *data, **dict.fromkeys(supplied) | operator.keywords)
    except TypeError as error:
        raise InputError(
            f"The {slot} slot calls {_name(operator.func)} with {len(data)} argument(s): {error}."
        ) from None


def _copied(value: Any) -> Any:
    if isinstance(value, Subproblems):
        return Subproblems(*map(_copied, value))
    if isinstance(value, Population):
        return value[np.arange(len(value))]
    return value.copy() if isinstance(value, np.ndarray) else value


def _on_copies(function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Any:
    """A user's operator that works in place must not change the run's stored objectives."""
    return function(*map(_copied, args), **keywords)


def wired(toolbox: Toolbox, slot: str, rng: np.random.Generator) -> partial[Any]:
    """A slot's operator, bound to the other slots and the generator that it asks for."""
    operator = registered(toolbox, slot)
    given: dict[str, Any] = {name: wired(toolbox, name, rng) for name in links(toolbox, slot)}
    if "rng" in parameters(slot, operator) and operator.keywords.get("rng") is None:
        given["rng"] = rng
    function = operator.func
    if not is_ours(function) and slot not in _ON_INDIVIDUALS:
        function = partial(_on_copies, function)
    return partial(function, *operator.args, **operator.keywords | given)


def _name(function: Any) -> str:
    return getattr(function, "__qualname__", type(function).__qualname__)


def _identity(function: Any, depth: int = 0) -> dict[str, Any]:
    """What tells one operator from another, alike in every process.

    Unlike a study's fingerprint, it leaves out lists and globals: an operator that keeps a log in
    one must still match its checkpoint.
    """
    identity: dict[str, Any] = {"operator": _name(function)}
    code = getattr(function, "__code__", None)
    if is_ours(function) or code is None or depth > 4:
        return identity
    constants = [c for c in code.co_consts if isinstance(c, int | float | str)]
    digest = hashlib.sha256(repr((code.co_code, code.co_names, constants)).encode())
    identity["code"] = digest.hexdigest()[:12]
    for name, value in inspect.getclosurevars(function).nonlocals.items():
        if isinstance(value, int | float | str):
            identity[f"closure.{name}"] = value
        elif inspect.isfunction(value):
            identity[f"closure.{name}"] = _identity(value, depth + 1)
    return identity


def describe(toolbox: Toolbox) -> dict[str, Any]:
    """Each strategy slot's operator and parameters, as plain data."""
    description = {}
    for slot in STRATEGY_SLOTS:
        if hasattr(toolbox, slot):
            operator = registered(toolbox, slot)
            description[slot] = _identity(operator.func) | {
                name: plain(value)
                for name, value in parameters(slot, operator).items()
                if name not in SUPPLIED
                or not isinstance(operator.keywords.get(name), Link | type(None))
            }
            if operator.args:
                description[slot]["arguments"] = plain(operator.args)
    return description

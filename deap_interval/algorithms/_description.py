"""A toolbox as plain data, for results, checkpoints and a study's keys."""

import hashlib
import inspect
from typing import Any

from deap.base import Toolbox

from deap_interval.algorithms._toolbox import (
    STRATEGY_SLOTS,
    SUPPLIED,
    Link,
    is_ours,
    operator_name,
    parameters,
    registered,
)
from deap_interval.core._files import plain


def _identity(function: Any, depth: int = 0) -> dict[str, Any]:
    """What tells one operator from another, alike in every process.

    Unlike a study's fingerprint, it leaves out lists and globals: an operator that keeps a log in
    one must still match its checkpoint.
    """
    identity: dict[str, Any] = {"operator": operator_name(function)}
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

"""Applying and checking settings: options, operators by name, and `slot.option` pairs."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from deap.base import Toolbox

from deap_interval.algorithms._catalog import STRATEGIES
from deap_interval.algorithms._toolbox import (
    FROM_PROBLEM,
    FROM_RUN,
    LINKABLE,
    SLOTS,
    STRATEGY_SLOTS,
    SUPPLIED,
    check_call,
    is_ours,
    links,
    options,
    parameters,
    put,
    reachable,
    registered,
)
from deap_interval.core._checks import (
    InputError,
    match_name,
    real_number,
    unknown,
    warn,
    whole_number,
)
from deap_interval.core._user_code import is_reference, load_reference


def _switch(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")


def _one_of(*choices: str) -> Callable[[str, Any], None]:
    def check(name: str, value: Any) -> None:
        if value not in choices:
            raise unknown(name, value, choices)

    return check


_SHARE = partial(real_number, low=0, high=1)
_RULES: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(
        ("alpha", "indpb", "cxpb", "mutpb", "local", "rate_evol", "fraction", "optimism"), _SHARE
    ),
    **dict.fromkeys(
        ("eta", "theta", "elite_ratio", "narrowness", "evenness"), partial(real_number, low=0)
    ),
    **dict.fromkeys(
        ("size", "limit", "batch", "periods", "patience", "pressure"), partial(whole_number, low=1)
    ),
    **dict.fromkeys(("normalize", "mapped_weights", "adapt"), _switch),
    "gamma": partial(real_number, low=0.5, high=1),
    "micro": partial(whole_number, low=2),
    "refresh": _one_of("generation", "adjustment"),
}
_RUN_ARGUMENTS = ("population", "generations", "seed", "evaluations", "callback", "checkpoint")
# What other libraries, and habit, call our slots and arguments.
_SYNONYMS = {
    **dict.fromkeys(("crossover", "cx", "recombine"), "mate"),
    **dict.fromkeys(("mutation", "mutator"), "mutate"),
    **dict.fromkeys(("selection", "selector", "survival"), "select"),
    **dict.fromkeys(("pop_size", "popsize", "mu"), "population"),
    **dict.fromkeys(("ngen", "n_gen"), "generations"),
    **dict.fromkeys(("jobs", "n_jobs", "workers"), "map"),
    "verbose": "callback",
    "decomposition": "scalarize",
    "dominance": "relation",
    "weights": "adapt_weights",
}
_MAY_BE_NONE = {("replace", "limit"), ("loop", "batch"), ("mutate", "indpb")}


def _operator(slot: str, value: Any) -> Callable[..., Any]:
    if is_reference(value):
        value = load_reference(value)
    elif isinstance(value, str) and slot in STRATEGIES and ":" not in value:
        name = match_name(f"{slot} strategy", value.replace("-", "_"), STRATEGIES[slot])
        value = STRATEGIES[slot][name]
    if not callable(value):
        raise InputError(f"{slot} takes a function or a file.py:name, not {value!r}.")
    return value


def _swap(
    toolbox: Toolbox, slot: str, function: Callable[..., Any], box: Mapping[str, Any]
) -> None:
    """Register an operator with the settings of its predecessor that apply to it.

    A user's operator keeps its own defaults, and inherits only what it has no default for.
    """
    if slot not in STRATEGY_SLOTS:
        toolbox.register(slot, function)
        return
    old = dict(box)
    if hasattr(toolbox, slot):
        previous = registered(toolbox, slot)
        old |= previous.keywords if is_ours(function) else parameters(slot, previous)
    if old.get("indpb", 0) is None and not is_ours(function) and "low" in box:
        old["indpb"] = 1 / len(box["low"])
    toolbox.register(slot, function)
    new = registered(toolbox, slot)
    inherited = {
        name: old[name]
        for name, default in parameters(slot, new).items()
        if name in old.keys() - new.keywords.keys() - set(SUPPLIED)
        and (is_ours(function) or default is inspect.Parameter.empty)
    }
    put(toolbox, slot, function, **inherited)
    _report_own_bounds(slot, registered(toolbox, slot), box)


def _report_own_bounds(slot: str, operator: partial[Any], box: Mapping[str, Any]) -> None:
    values = {n: v for n, v in parameters(slot, operator).items() if n not in operator.keywords}
    ends = [(values[n], box[n]) for n in ("low", "up") if n in box and np.isscalar(values.get(n))]
    if len(ends) == 2 and any(set(bounds) != {own} for own, bounds in ends):
        warn(
            f"{slot} keeps its own low={values['low']} and up={values['up']}, which are not the "
            "problem's bounds. Without defaults it is given those, as lists."
        )


def _locate(toolbox: Toolbox, key: str) -> tuple[str, str]:
    slot, _, name = key.rpartition(".")
    known = options(toolbox)
    if slot:
        slot = match_name("slot", slot, (s for s in STRATEGY_SLOTS if hasattr(toolbox, s)))
        valid = [n for n in parameters(slot, registered(toolbox, slot)) if n not in SUPPLIED]
        return slot, match_name(f"{slot} option", name, valid)
    valid = [*(option for _, option in known), *SLOTS, *_RUN_ARGUMENTS]
    if name in _SYNONYMS and name not in valid:
        raise InputError(f"Unknown option or slot {name!r}. Did you mean {_SYNONYMS[name]!r}?")
    name = match_name("option or slot", name, valid)
    homes = [slot for slot, option in known if option == name]
    if not homes:
        raise InputError(f"{name} belongs to the run, not the algorithm: pass {name}= or --{name}.")
    if len(homes) != 1:
        raise InputError(
            f"{key!r} is ambiguous; write " + " or ".join(f"{s}.{name}" for s in homes)
        )
    return homes[0], name


def _share_slots(toolbox: Toolbox) -> None:
    """Give a slot to each default that an operator falls back on, so that its options count."""
    for slot in [s for s in STRATEGY_SLOTS if hasattr(toolbox, s)]:
        operator = registered(toolbox, slot)
        for name, default in parameters(slot, operator).items() if is_ours(operator.func) else ():
            if name in LINKABLE and callable(default) and not hasattr(toolbox, name):
                toolbox.register(name, default)


def loop_slots(toolbox: Toolbox) -> list[str]:
    """The strategy slots that a run of this toolbox uses."""
    return reachable(toolbox, ("loop", *getattr(registered(toolbox, "loop").func, "slots", ())))


def drop_unused(toolbox: Toolbox, keep: Any = ()) -> None:
    """Remove the operators that nothing calls any more, except those the user chose."""
    used = loop_slots(toolbox)
    for slot in STRATEGY_SLOTS:
        if hasattr(toolbox, slot) and slot not in used and slot not in keep:
            toolbox.unregister(slot)


def configure(toolbox: Toolbox, settings: Mapping[str, Any], box: Mapping[str, Any]) -> None:
    """Apply the operators among `settings` first, so that the options reach the new ones.

    `box` holds the problem's low, up and kinds, for the operators that take them.
    """
    swaps = {key.lower(): value for key, value in settings.items() if key.lower() in SLOTS}
    idle = set(STRATEGY_SLOTS) - set(loop_slots(toolbox))
    for slot, value in swaps.items():
        _swap(toolbox, slot, _operator(slot, value), {n: box[n] for n in FROM_PROBLEM if n in box})
    if swaps:
        _share_slots(toolbox)
        drop_unused(toolbox, keep=idle | swaps.keys())
    for key, value in settings.items():
        if key.lower() not in swaps:
            slot, name = _locate(toolbox, key)
            operator = registered(toolbox, slot)
            toolbox.register(
                slot, operator.func, *operator.args, **operator.keywords | {name: value}
            )
    check(toolbox)


def check(toolbox: Toolbox) -> None:
    """Refuse a toolbox that lacks an operator, or holds one that cannot be called."""
    loop: Any = registered(toolbox, "loop").func
    if not hasattr(loop, "slots"):
        raise InputError(
            f"The loop is set by name, as in loop='Generational', not to {loop!r}. "
            f"Valid: {', '.join(STRATEGIES['loop'])}."
        )
    for slot in loop.slots:
        if not hasattr(toolbox, slot) and slot not in loop.optional:
            raise InputError(f"The {loop.__name__} loop needs an operator in the {slot} slot.")
    for slot in loop_slots(toolbox):
        operator = registered(toolbox, slot)
        values = parameters(slot, operator)
        check_call(slot, operator, [*links(toolbox, slot), *values.keys() & FROM_RUN])
        for name, value in values.items() if is_ours(operator.func) else ():
            if name in _RULES and not (value is None and (slot, name) in _MAY_BE_NONE):
                _RULES[name](name, value)


def _looks_misspelt(name: str) -> bool:
    """Names such as `mutate2` and `mutate_bits` are the user's own helpers."""
    own = any(name.startswith(slot) and not name[len(slot) :].isalpha() for slot in SLOTS)
    return not own and bool(difflib.get_close_matches(name, SLOTS, 1, 0.82))


def report_ignored(toolbox: Toolbox) -> None:
    """Warn of slots that this toolbox's loop never calls, and of names that look like slots."""
    used, loop = loop_slots(toolbox), registered(toolbox, "loop").func.__name__
    for name in vars(toolbox):
        if name in STRATEGY_SLOTS and name not in used:
            warn(f"The {name} slot is ignored: nothing in this {loop} run calls it.")
        elif _SYNONYMS.get(name) in SLOTS:
            warn(f"{name!r} is not a slot, so the run never calls it; use {_SYNONYMS[name]!r}.")
        elif _looks_misspelt(name):
            raise unknown("slot", name, SLOTS)

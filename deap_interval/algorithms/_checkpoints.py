"""Saving a run between steps, and taking it up again."""

import json
from array import array
from dataclasses import fields
from typing import Any

import numpy as np

from deap_interval.algorithms._run import Run
from deap_interval.algorithms._spaces import ArraySpace
from deap_interval.algorithms._stagnation import Stagnation
from deap_interval.core._checks import InputError
from deap_interval.core._files import DamagedFile, PathLike, pack_archive, write_bytes
from deap_interval.core._jit import Array
from deap_interval.core._population import Population

_COLUMNS = [field.name for field in fields(Population)]


def _parts(run: Run, stagnation: Stagnation) -> dict[str, Any]:
    started = {"loop": run.loop} if run.context.generation else {}
    return {"run": run, "stagnation": stagnation, **started}


def save(path: PathLike, run: Run, stagnation: Stagnation, settings: dict[str, Any]) -> None:
    arrays: dict[str, Array] = {}
    for label, part in _parts(run, stagnation).items():
        for name in part.state:
            value = getattr(part, name)
            if isinstance(value, Population):
                arrays |= {f"{label}.{name}.{c}": getattr(value, c) for c in _COLUMNS}
            elif value is not None:
                arrays[f"{label}.{name}"] = np.asarray(value)
    header = {
        "settings": settings,
        "generation": run.context.generation,
        "generator": run.rng.bit_generator.state,
    }
    write_bytes(path, pack_archive("checkpoint", header, arrays))


def _difference(stored: Any, given: Any, where: str) -> str | None:
    if isinstance(stored, dict) and isinstance(given, dict):
        inner = (_difference(stored.get(k), given.get(k), f"{where}{k}.") for k in stored | given)
        return next(filter(None, inner), None)
    if json.dumps(stored) == json.dumps(given) or stored == given:
        return None
    return f"{where[:-1]} is {str(stored)[:80]} there and {str(given)[:80]} here"


def _check_model(path: PathLike, run: Run) -> None:
    """Evaluate stored designs again, since equal settings do not prove an equal model.

    One design shows a change in the objectives. A tighter constraint may show in any one alone.
    """
    space, population = run.context.space, run.loop.population
    if not isinstance(space, ArraySpace) or not space.may_draw or space.problem.function is None:
        return
    best = np.array([population.violation.argmin()])
    stored = population if space.problem.n_con else population[best]

    def agree(a: Population, b: Population) -> bool:
        pairs = ((getattr(a, c), getattr(b, c)) for c in _COLUMNS)
        return all(np.allclose(p, q, rtol=1e-9, atol=1e-13, equal_nan=True) for p, q in pairs)

    again = space.evaluate(stored.x)
    # A noisy model agrees with nothing, not even itself.
    if not agree(stored, again) and agree(again, space.evaluate(stored.x)):
        raise InputError(
            f"{path} belongs to another problem: the model now gives other values for a design "
            "stored in it. Use another file."
        )


def restore(
    path: PathLike,
    content: tuple[dict[str, Any], dict[str, Array]],
    run: Run,
    stagnation: Stagnation,
    settings: dict[str, Any],
) -> None:
    header, arrays = content
    if difference := _difference(header.get("settings"), json.loads(json.dumps(settings)), ""):
        raise InputError(
            f"{path} belongs to another run: {difference}. "
            "Repeat its settings to continue it, or use another file."
        )
    try:
        run.context.generation = header["generation"]
        run.rng.bit_generator.state = header["generator"]
        for label, part in _parts(run, stagnation).items():
            for name in part.state:
                key = f"{label}.{name}"
                if f"{key}.x" in arrays:
                    setattr(part, name, Population(*(arrays[f"{key}.{c}"] for c in _COLUMNS)))
                elif key != "run.pending" or key in arrays:
                    setattr(part, name, arrays[key] if arrays[key].ndim else arrays[key].item())
    except (KeyError, TypeError, ValueError) as error:
        raise DamagedFile(f"{path} is damaged: it lacks {error}.") from None
    run.log = array("q", run.log.tolist())
    if run.context.generation:
        _check_model(path, run)

"""Relations between intervals, for the `relation` slot.

A relation takes the ends of A and B as arrays that broadcast, with smaller values better. It
returns an array that is positive where A is better, zero for a tie, and negative otherwise.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from deap_interval.core import _comparison
from deap_interval.core._checks import InputError, real_number
from deap_interval.core._jit import Array, flat_broadcast
from deap_interval.core._objectives import Objectives
from deap_interval.operators._built_in import built_in

Relation = Callable[..., Any]


def confidence_level(a: Any, b: Any) -> float:
    """Eq. 3 (Definition 3): P(A ≤ B), for two intervals or (lower, upper) pairs.

    >>> round(confidence_level((1, 3), (2, 4)), 5)
    0.69098
    """
    (al, au), (bl, bu) = Objectives((a, b))
    return _comparison.confidence_level(al, au, bl, bu)


def interval_distance(a: Any, b: Any) -> float:
    """Eq. 6 (Definition 5), for two intervals or (lower, upper) pairs.

    >>> interval_distance((1, 1), (4, 4))
    3.0
    """
    (al, au), (bl, bu) = Objectives((a, b))
    return float(np.sqrt(_comparison.squared_distance(al, au, bl, bu)))


def _signs(code: int, gamma: float, *ends: Any) -> Array:
    shape, flat = flat_broadcast(*ends)
    margins = _comparison.margins(code, real_number("gamma", gamma, 0.5, 1), *flat)
    return np.sign(margins).reshape(shape)


def confidence(al: Any, au: Any, bl: Any, bu: Any, *, gamma: float = 0.5) -> Array:
    """Eq. 5: A is better where Eq. 3's P(A ≤ B) exceeds `gamma`, or is 1."""
    return _signs(_comparison.CONFIDENCE, gamma, al, au, bl, bu)


def distance_confidence(al: Any, au: Any, bl: Any, bu: Any, *, gamma: float = 0.5) -> Array:
    """As `confidence`, with the distance of Eq. 6 inside Eq. 3."""
    return _signs(_comparison.DISTANCE_CONFIDENCE, gamma, al, au, bl, bu)


def possibility(al: Any, au: Any, bl: Any, bu: Any, *, gamma: float = 0.5) -> Array:
    """A is better where (bu − al) / (both widths), kept within 0…1, exceeds `gamma`, or is 1."""
    return _signs(_comparison.POSSIBILITY, gamma, al, au, bl, bu)


def endpoints(al: Any, au: Any, bl: Any, bu: Any) -> Array:
    """A is better where neither of its ends is larger and one is smaller."""
    return _signs(_comparison.ENDPOINTS, 0.5, al, au, bl, bu)


def midpoint(al: Any, au: Any, bl: Any, bu: Any) -> Array:
    """A is better where its midpoint is smaller."""
    return _signs(_comparison.MIDPOINT, 0.5, al, au, bl, bu)


def worst_case(al: Any, au: Any, bl: Any, bu: Any) -> Array:
    """A is better where its upper end is smaller."""
    return _signs(_comparison.WORST_CASE, 0.5, al, au, bl, bu)


def ensemble(al: Any, au: Any, bl: Any, bu: Any) -> Array:
    """The better rank sum over `confidence`, `possibility` and `worst_case`."""
    return _signs(_comparison.ENSEMBLE, 0.5, al, au, bl, bu)


RELATION_CODES: dict[Any, int] = {
    confidence: _comparison.CONFIDENCE,
    distance_confidence: _comparison.DISTANCE_CONFIDENCE,
    possibility: _comparison.POSSIBILITY,
    endpoints: _comparison.ENDPOINTS,
    midpoint: _comparison.MIDPOINT,
    worst_case: _comparison.WORST_CASE,
    ensemble: _comparison.ENSEMBLE,
}


def compiled_relation(relation: Relation) -> tuple[int, float] | None:
    """The kernel code and γ of a built-in relation."""
    found = built_in(relation, RELATION_CODES)
    return found and (found[0], float(found[1].get("gamma", 0.5)))


def checked_margins(relation: Relation, al: Array, au: Array, bl: Array, bu: Array) -> Array:
    margins, shape = np.asarray(relation(al, au, bl, bu)), np.broadcast(al, bl).shape
    if margins.shape != shape or margins.dtype.kind not in "fi":
        raise InputError(
            f"A relation must return numbers of shape {shape}: positive where the first interval "
            f"is better, zero for a tie, else negative. Got {margins.dtype}, shape {margins.shape}."
        )
    return margins

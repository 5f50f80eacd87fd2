"""The built-in operators of each slot."""

from collections.abc import Callable
from typing import Any

from deap_interval.operators import (
    _archives,
    _contribution,
    _crowding,
    _differential,
    _hypervolume_selection,
    _neighborhoods,
    _ranking,
    _relations,
    _replacement,
    _representatives,
    _scalarizing,
    _selection,
    _variation,
    _weights,
)

OPERATORS: dict[str, Any] = {
    "mate": _variation.CROSSOVERS,
    "mutate": _variation.MUTATIONS,
    "differential": [_differential.differential_step],
    "select": [_selection.sel_interval_nsga2, _hypervolume_selection.sel_hypervolume],
    "relation": _relations.RELATION_CODES,
    "crowding": [
        _crowding.overlap_crowding,
        _crowding.range_crowding,
        _crowding.volume_crowding,
        _contribution.hypervolume_crowding,
    ],
    "scalarize": _scalarizing.SCALARIZER_CODES,
    "replace": [_replacement.replace_neighbors],
    "neighborhood": [_neighborhoods.shrinking_neighborhood, _neighborhoods.fixed_neighborhood],
    "archive": [
        _archives.ranked_archive,
        _archives.crowded_archive,
        _representatives.representative_archive,
        _archives.no_archive,
    ],
    "rank": [_ranking.comprehensive_rank, _ranking.sparsity_rank],
    "adapt_weights": [_weights.ranked_weights, _weights.crowded_weights, _weights.fixed_weights],
}

# The selections that can take a whole population as arrays.
ARRAY_SELECTIONS: dict[Any, Callable[..., Any]] = {
    _selection.sel_interval_nsga2: _selection.select_nsga2,
    _hypervolume_selection.sel_hypervolume: _hypervolume_selection.select_by_hypervolume,
}

"""The presets that fill a toolbox, and the ways to run one."""

from deap_interval.algorithms._deap_algorithms import (
    ea_auto,
    ea_di_mumoga,
    ea_ii_moea,
    ea_imoead,
    ea_imoead_awn,
    ea_inmaoea,
    ea_ip_moea,
)
from deap_interval.algorithms._optimizer import Optimizer
from deap_interval.algorithms._presets import preset, preset_names
from deap_interval.algorithms._result import Result, load
from deap_interval.algorithms._solve import Interrupted, solve

__all__ = [
    "Interrupted",
    "Optimizer",
    "Result",
    "ea_auto",
    "ea_di_mumoga",
    "ea_ii_moea",
    "ea_imoead",
    "ea_imoead_awn",
    "ea_inmaoea",
    "ea_ip_moea",
    "load",
    "preset",
    "preset_names",
    "solve",
]

"""Intervals, fitness classes and problems. Import these names from `deap_interval` itself."""

from deap_interval.core._checks import InputError
from deap_interval.core._fitness import ConfidenceFitness, IntervalFitness
from deap_interval.core._interval import Interval, IntervalError
from deap_interval.core._objectives import Objectives
from deap_interval.core._problem import Problem
from deap_interval.core._variables import Categorical, Integer

__all__ = [
    "Categorical",
    "ConfidenceFitness",
    "InputError",
    "Integer",
    "Interval",
    "IntervalError",
    "IntervalFitness",
    "Objectives",
    "Problem",
]

"""Every public name. The package imports this on first use."""

import planted.psm as psm

from ._attacks import ErrorRates, Outcome, Solution, distinguish, solve, verify
from ._errors import (
    Error,
    InvalidInputError,
    LimitError,
    RefutedError,
    TimedOutError,
    UndecidedError,
)
from ._estimates import Attack, Estimate, Sweep, estimate, sweep
from ._files import load, load_solution, save
from ._matrices import kernel, product, rank
from ._parameters import Parameters, psm_parameters, sharing_parameters
from ._samplers import Game, generate
from ._sharing import Sharing, recover, share
from ._tensors import Instance, Tensor

__all__ = [
    "Attack",
    "Error",
    "ErrorRates",
    "Estimate",
    "Game",
    "Instance",
    "InvalidInputError",
    "LimitError",
    "Outcome",
    "Parameters",
    "RefutedError",
    "Sharing",
    "Solution",
    "Sweep",
    "Tensor",
    "TimedOutError",
    "UndecidedError",
    "distinguish",
    "estimate",
    "generate",
    "kernel",
    "load",
    "load_solution",
    "product",
    "psm",
    "psm_parameters",
    "rank",
    "recover",
    "save",
    "share",
    "sharing_parameters",
    "solve",
    "sweep",
    "verify",
]

# Tracebacks and pickles then name the public place, which outlives any private module.
for _name in __all__:
    if _name != "psm":
        globals()[_name].__module__ = "planted"

"""Structural reliability, and the calibration of design codes' safety factors.

The names in `__all__` are the public API. Every submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from calibrate.errors import CalibrateError as CalibrateError
from calibrate.errors import InputError as InputError
from calibrate.errors import NoAnswerError as NoAnswerError
from calibrate.version import VERSION as _VERSION

__version__ = _VERSION
_NAMES_BY_MODULE = {
    "analysis": "Analysis Problem analyse analyze form load_problem",
    "calibration": "Calibration FactorSet Study load_study run",
    "comparison": "Comparison compare",
    "distributions": (
        "Beta Exponential Frechet GEV Gamma Gumbel "
        "GumbelMin Lognormal Normal TruncatedNormal Uniform Weibull"
    ),
    "fitting": "FitResult fit",
    "library": "convert describe_code list_codes new",
    "lifetime": "LifetimeResult",
    "members": "MemberCheck MemberChecks check_member check_members",
    "sweep": "Sweep sweep",
    "targets": "convert_beta target_beta",
}

if TYPE_CHECKING:
    from calibrate.api.analysis import *  # noqa: F403
    from calibrate.api.calibration import *  # noqa: F403
    from calibrate.api.comparison import *  # noqa: F403
    from calibrate.api.distributions import *  # noqa: F403
    from calibrate.api.fitting import *  # noqa: F403
    from calibrate.api.library import *  # noqa: F403
    from calibrate.api.lifetime import *  # noqa: F403
    from calibrate.api.members import *  # noqa: F403
    from calibrate.api.sweep import *  # noqa: F403
    from calibrate.api.targets import *  # noqa: F403
else:  # Hidden from type checkers, so that they still catch a misspelt name.
    __all__ = ["CalibrateError", "InputError", "NoAnswerError", "__version__"]
    __all__ += " ".join(_NAMES_BY_MODULE.values()).split()

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that the command line starts without NumPy.
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                return getattr(_import_module(f"calibrate.api.{module}"), name)
        raise AttributeError(f"module 'calibrate' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return list(__all__)

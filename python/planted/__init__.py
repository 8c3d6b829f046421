"""The planted tensor problem over finite fields: solvers, estimates and protocols.

>>> import planted
>>> instance, _ = planted.generate(60, 131, hints=2, seed=1)
>>> planted.solve(instance).basis.shape
(20, 60)

Matrices and tensors are NumPy, `galois` or Sage arrays, or nested lists, and vectors are rows.
An element of GF(p^k) is the integer whose base-p digits are its coefficients.
"""

import importlib as _importlib
import typing as _typing

from ._native import VERSION as _VERSION

__version__: str = _VERSION

if _typing.TYPE_CHECKING:
    from ._api import *  # noqa: F403
    from ._api import __all__ as __all__
else:
    # The `planted` command also passes through here, and would start far slower with NumPy.
    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = _importlib.import_module("._api", __name__)
            if name == "__all__" or name in api.__all__:
                return globals().setdefault(name, getattr(api, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]

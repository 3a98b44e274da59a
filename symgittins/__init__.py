"""Derive, verify and export the formulas of Lévy fluctuation theory and of Gittins indices.

State a model (a process such as `SNLP`, a law such as `Exp`, an `Arm`) and pass it to a function such as
`scale_function` or `gittins_index`. The result is a `Formula`. `check` tests an identity, and `Bandit` joins arms.

>>> import symgittins as sg
>>> sg.scale_function(sg.BM(1), q=0.5).evaluate(x=1, digits=10)  # W(x) = 2 sinh(x)
2.350402387

Names are imported on first use, so that the command line can print its help without loading SymPy.
"""

import importlib.util
from typing import TYPE_CHECKING, Any

from symgittins.version import __version__ as __version__

if TYPE_CHECKING:
    from symgittins.api import *  # noqa: F403


def _public() -> dict[str, Any]:
    api = importlib.import_module("symgittins.api")
    families = importlib.import_module("symgittins.models.base").FAMILIES
    return families | {name: getattr(api, name) for name in api.__all__}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_public())
    # `from symgittins import limits` asks here first, and must go on to import the module
    if not name.startswith("_") and not importlib.util.find_spec(f"symgittins.{name}") and name in _public():
        globals().update(_public())
        return globals()[name]
    raise AttributeError(f"module 'symgittins' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*_public(), "__version__"})

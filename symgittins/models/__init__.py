"""What users state: processes, laws, rules, rewards and arms. All are immutable, and validated when they are made.

A parameter may be a number, a symbol or a formula, as text or in SymPy. Every file in `processes/` and `laws/` is
imported here, which makes its classes available as `symgittins.Name` and in text such as "SNLP(1, 1, 6, 2)".
"""

import importlib
import pkgutil


def _load_families() -> None:
    for folder in ("laws", "processes"):
        package = importlib.import_module(f"{__name__}.{folder}")
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")
    importlib.import_module(f"{__name__}.rules")


_load_families()

"""What users state: processes, laws, rewards and arms. All are immutable and validated.

A file in `processes/` or `laws/` is found by itself: its classes can then be typed by name, and reached as
`symgittins.Name`.
"""

import importlib
import pkgutil


def _load_families() -> None:
    for folder in ("laws", "processes"):
        package = importlib.import_module(f"{__name__}.{folder}")
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")


_load_families()

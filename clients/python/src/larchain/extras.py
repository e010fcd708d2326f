"""The optional dependencies, which are imported only when they are used."""

import importlib
import sys
from typing import Any


def require(module: str) -> Any:
    """Imports a module of the extra that is named after its package, or says how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name not in (package, module):
            raise
        raise ModuleNotFoundError(
            f"this needs {package}: run `pip install {package}`, or install larchain with the extra [{package}]",
            name=package,
        ) from None


def is_instance(value: object, module: str, *classes: str) -> bool:
    """`isinstance` for the classes of an optional module. If nobody has imported it, nothing is of its classes."""
    imported = sys.modules.get(module)
    return imported is not None and isinstance(value, tuple(getattr(imported, name) for name in classes))

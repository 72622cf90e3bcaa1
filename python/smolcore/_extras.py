"""Optional dependencies, imported when they are first used."""

import importlib
from types import ModuleType


def require(module: str, feature: str) -> ModuleType:
    """Import `module`, or say what `feature` needs to have installed."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"{feature} needs {package}: pip install {package}") from error

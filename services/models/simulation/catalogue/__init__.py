"""The catalogue entries of the simulation models: the `MODEL` of each module here."""

import importlib
import pkgutil

MODELS = tuple(
    importlib.import_module(f"{__name__}.{module.name}").MODEL
    for module in pkgutil.iter_modules(__path__)
    if module.name != "common"
)

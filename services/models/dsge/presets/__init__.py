"""The model files that come with the service, and what their calibrations should satisfy."""

import re
from collections.abc import Mapping
from importlib import resources

from services.models.dsge.specs import ModelFileSpec


def source_of(spec: ModelFileSpec) -> str:
    """The text of the file that a spec gives or names."""
    if spec.source is not None:
        return spec.source
    return _text(f"{spec.preset}.mod")


def long_names() -> frozenset[str]:
    """The labels in the presets. Unlike a caller's, they have translations."""
    files = [file.name for file in resources.files(__name__).iterdir()]
    text = "".join(_text(name) for name in files if name.endswith(".mod"))
    return frozenset(re.findall(r"long_name='([^']*)'", text))


def _text(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")


def broken_conditions(preset: str | None, value: Mapping[str, float]) -> list[str]:
    """The conditions of a preset that its parameters and steady state do not meet."""
    conditions = {}
    if preset == "health":
        conditions = {f"{name} > 0": value[name] > 0 for name in ("c", "psi_n", "TX")}
        conditions |= {f"{name} > 1": value[name] > 1 for name in ("pif", "pi_bar")}
    elif preset == "open_economy":
        sums = {
            "c_y + i_y + g_y = 1 + oil_y": value["c_y"]
            + value["i_y"]
            + value["g_y"]
            - value["oil_y"],
            "fr_mb + dg_mb + dc_mb = 1": value["fr_mb"] + value["dg_mb"] + value["dc_mb"],
            "wn_l + rk_l = 1": value["wn_l"] + value["rk_l"],
        }
        conditions = {text: abs(total - 1) < 0.005 for text, total in sums.items()}
    return [text for text, holds in conditions.items() if not holds]

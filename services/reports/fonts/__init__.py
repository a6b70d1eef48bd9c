"""Vazirmatn 33.003, by the Vazirmatn Project Authors, under the SIL Open Font License (OFL.txt)."""

import base64
from functools import cache
from pathlib import Path

FAMILY = "Vazirmatn"
REGULAR, BOLD = (Path(__file__).with_name(f"{FAMILY}-{cut}.ttf") for cut in ("Regular", "Bold"))


@cache
def font_faces() -> str:
    """CSS that holds the font itself, so that a page makes no request for it."""
    rules = []
    for weight, file in ((400, REGULAR), (700, BOLD)):
        content = base64.b64encode(file.with_suffix(".woff2").read_bytes()).decode()
        rules.append(
            f"@font-face {{ font-family: {FAMILY}; font-weight: {weight}; "
            f"src: url(data:font/woff2;base64,{content}); }}"
        )
    return "\n".join(rules)

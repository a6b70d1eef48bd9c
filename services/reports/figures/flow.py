"""The graph of a pipeline: its inputs at the top, and each step beneath all that it reads."""

import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure as Canvas
from matplotlib.text import Text

from schemas.messages import Message
from services.reports.document import Picture
from services.reports.figures.render import Kind, picture
from services.reports.figures.style import INCHES_A_LETTER, SETTINGS, colour, fitted
from services.reports.pipeline import StepResult
from services.reports.voice import Voice

Node = tuple[str, str]
"""`input` or `step`, and its name."""

_WIDTH, _LINE_INCHES, _ABREAST, _MOST_STEPS = 5.3, 0.9, 4, 30


def flow_chart(steps: Sequence[StepResult], voice: Voice, kind: Kind) -> Picture | None:
    """The graph, unless it has too many steps to be read. A reused step has a dashed box."""
    if len(steps) > _MOST_STEPS:
        return None
    lines = _lines(steps)
    by_name = {step.name: step for step in steps}
    with mpl.rc_context(SETTINGS), warnings.catch_warnings(action="ignore"):
        canvas = Canvas((_WIDTH, _LINE_INCHES * len(lines)))
        axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(len(lines) - 0.5, -0.5))
        axes.set_axis_off()
        boxes: dict[Node, Text] = {}
        for depth, line in enumerate(lines):
            letters = min(int(0.8 * _WIDTH / len(line) / INCHES_A_LETTER), 36)
            for place, node in enumerate(line[::-1] if voice.language == "fa" else line):
                step = by_name[node[1]] if node[0] == "step" else None
                text = fitted(node[1], letters)
                if step:
                    text += "\n" + fitted(step.voice.sentence(step.model.title), letters, 2)
                x = (place + 0.5) / len(line)
                boxes[node] = axes.text(
                    x, depth, text, ha="center", va="center", size=8, bbox=_box(step)
                )
        for step in steps:
            for start in _sources(step):
                _join(axes, boxes[start], boxes["step", step.name])
        caption = Message("Steps")
        if any(step.is_reused for step in steps):
            caption = Message("Steps (a dashed one was reused from an earlier run)")
        return picture(canvas, voice.say(caption), kind)


def _sources(step: StepResult) -> list[Node]:
    return [*(("input", name) for name in step.inputs), *(("step", name) for name in step.needs)]


def _lines(steps: Sequence[StepResult]) -> list[list[Node]]:
    """The nodes line by line. Steps come in an order in which each follows those that it reads."""
    depths: dict[Node, int] = {("input", name): 0 for step in steps for name in step.inputs}
    for step in steps:
        depths["step", step.name] = 1 + max((depths[node] for node in _sources(step)), default=-1)
    levels = ([n for n in depths if depths[n] == depth] for depth in sorted(set(depths.values())))
    return [level[n : n + _ABREAST] for level in levels for n in range(0, len(level), _ABREAST)]


def _box(step: StepResult | None) -> dict[str, Any]:
    if step is None:
        return {"boxstyle": "square,pad=0.5", "facecolor": "#eef0f3", "linewidth": 0}
    look = {"facecolor": "#f1f6fa" if step.is_shown else "white", "edgecolor": colour(0)}
    return look | {
        "boxstyle": "round,pad=0.5",
        "linewidth": 0.8,
        "linestyle": "--" if step.is_reused else "-",
    }


def _join(axes: Any, start: Text, end: Text) -> None:
    """An arrow, which bends outwards if it must pass a line of other boxes."""
    (start_x, start_y), (end_x, end_y) = start.get_position(), end.get_position()
    bend = 0 if end_y - start_y <= 1 else -0.4 if start_x >= end_x else 0.4
    arrow = {"arrowstyle": "-|>", "color": "#8a929c", "linewidth": 0.8, "shrinkA": 1, "shrinkB": 1}
    arrow |= {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
    arrow |= {"connectionstyle": f"arc3,rad={bend}"}
    # Drawn after the boxes, whose sizes it needs.
    axes.annotate("", end.get_position(), start.get_position(), arrowprops=arrow, zorder=4)

"""`impact.synthetic_control`: from a table and a spec to a labelled result."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Labels, Mask
from services.models.impact.synthetic_control.spec import SyntheticControlSpec
from services.models.impact.synthetic_control.weights import donor_weights, has_twins

_PLACEBOS_PER_PART = 200


@dataclass(frozen=True)
class _Panel:
    """Complete series (T, J + 1), the treated entity's first."""

    y: Floats
    entities: Labels
    periods: Labels
    before: Mask

    def gaps(self, target: int) -> tuple[Floats, Floats]:
        """An entity's gaps, and the weights of its donors. The treated is never a donor."""
        donors = np.delete(self.y, [0, target], axis=1)
        differences = donors - self.y[:, target, None]
        weights = donor_weights(differences[self.before])
        gaps = -differences @ weights
        noise = 1e-10 * np.abs(differences) @ weights + 1e-14 * np.abs(self.y[:, target])
        return np.where(np.abs(gaps) <= noise, 0, gaps), weights


def estimate(data: Data, spec: SyntheticControlSpec, context: Context) -> Output:
    """Match the treated entity before its treatment, and do the same for each donor."""
    window = Window(data["main"], spec, context, spec.entity)
    panel, used = _panel(window, spec, context)
    gap, weights = panel.gaps(0)
    gaps = np.vstack([gap, _placebo_gaps(panel, context)])
    pre, post = (np.sqrt(np.mean(gaps[:, m] ** 2, axis=1)) for m in (panel.before, ~panel.before))
    ratios = np.where(post > 0, post / pre, 0)
    # Entities that tie share the worse rank, so that a tie never lowers the p-value.
    ranks = len(ratios) - np.searchsorted(np.sort(ratios), ratios * (1 - 1e-12))
    _warn_of_ambiguity(panel, weights, pre, context)
    figures = {"rmspe_pre": pre, "rmspe_post": post, "rmspe_ratio": post / pre, "rank": ranks}
    observed = panel.y[:, 0]
    summary = {
        "n_obs": panel.y.size,
        "n_donors": len(weights),
        **{name: values[0] for name, values in figures.items()},
        "p_value": ranks[0] / len(ranks),
        "mean_gap": gap[~panel.before].mean(),
    }
    paths = {"observed": observed, "synthetic": observed - gap, "gap": gap}
    tables: dict[str, Columns] = {
        "weights": {"entity": panel.entities[1:], "weight": weights},
        "gaps": {"time": panel.periods, **paths},
        "placebos": {"entity": panel.entities, **figures},
        "treatment": {"entity": panel.entities[:1], "time": panel.periods[~panel.before][:1]},
    }
    return Output(summary | window.dates(used), tables)


def _panel(window: Window, spec: SyntheticControlSpec, context: Context) -> tuple[_Panel, Mask]:
    """The series over the periods in which any entity that is not excluded has a value."""
    everyone = window.entities
    treated = everyone.find(spec.treated, "entity")
    excluded = [everyone.find(label, "entity") for label in spec.exclude]
    if treated in excluded:
        raise ModelError(f"The treated entity {quoted(spec.treated)} cannot be in `exclude`.")
    sample = window.sample()
    sample.used = sample.used & ~np.isin(everyone.codes, excluded)
    present = np.bincount(everyone.codes[sample.used], minlength=len(everyone))
    sample.require([spec.y])
    sample.report()
    periods, owners = window.periods.take(sample.used), everyone.codes[sample.used]
    complete = np.bincount(owners, minlength=len(everyone)) == len(periods)
    if not complete[treated]:
        lacking = np.delete(periods.labels, periods.codes[owners == treated])
        raise ModelError(
            f"The treated entity {quoted(spec.treated)} has a gap: {quoted(spec.y)} is not known "
            f"in {listing(lacking)}. Fill it, or cut the sample with `start` and `end`.",
            code="missing_value",
        )
    if (lost := (present > 0) & ~complete).any():
        detail = Message(
            "Left out of the donors, having a gap: {entities:quoted}.",
            entities=everyone.labels[lost],
        )
        context.warn("entities_dropped", detail)
    used = sample.used & complete[everyone.codes]
    rows = window.order[used[window.order]].reshape(-1, len(periods))
    rows = rows[np.argsort(everyone.codes[rows[:, 0]] != treated, kind="stable")]
    before = ~window.between(spec.treatment_start, None)[rows[0]]
    _require_enough(len(rows) - 1, before, periods.labels)
    y = window.values(spec.y)[rows.T]
    require_usual_size(y, spec.y)
    return _Panel(y, everyone.labels[everyone.codes[rows[:, 0]]], periods.labels, before), used


def _require_enough(n_donors: int, before: Mask, periods: Labels) -> None:
    if before.all() or not before.any():
        raise ModelError(
            "`treatment_start` must leave periods on both sides. The sample runs from "
            f"{quoted(periods[0])} to {quoted(periods[-1])}.",
            code="too_few_rows",
        )
    if n_donors < 2:
        detail = f"At least 2 donors without a gap are needed, and there are {n_donors}."
        raise ModelError(detail, code="too_few_rows")


def _placebo_gaps(panel: _Panel, context: Context) -> Floats:
    donors = np.arange(1, len(panel.entities))
    blocks = np.array_split(donors, -(-len(donors) // _PLACEBOS_PER_PART))

    def compute(index: int, _: Context) -> Arrays:
        return {"gaps": np.array([panel.gaps(donor)[0] for donor in blocks[index]])}

    return np.vstack([part["gaps"] for part in context.parts(len(blocks), compute)])


def _warn_of_ambiguity(panel: _Panel, weights: Floats, pre: Floats, context: Context) -> None:
    differences = (panel.y[:, 1:] - panel.y[:, :1])[panel.before]
    if pre[0] == 0 or has_twins(differences, weights):
        detail = Message(
            "Other weights may fit the earlier periods as well and give another effect. Use more "
            "periods or fewer donors."
        )
        context.warn("weights_not_unique", detail)
    if (exact := pre[1:] == 0).any():
        detail = Message(
            "The placebos {entities:quoted} are fitted exactly before the treatment, so any later "
            "gap ranks them first.",
            entities=panel.entities[1:][exact],
        )
        context.warn("weights_not_unique", detail)

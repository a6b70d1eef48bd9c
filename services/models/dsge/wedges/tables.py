"""The tables of an accounting exercise. `paths` holds each economy's log deviations."""

from collections.abc import Mapping

import numpy as np

from services.models.core.contract.output import Columns, grid
from services.models.core.numerics.arrays import Floats
from services.models.dsge.cycles import cycles
from services.models.dsge.wedges.prototype import Prototype, Rules
from services.models.dsge.wedges.sample import Sample

DATA = "data"
_ROUNDING = 1e-11
_SHIFTS = range(-2, 3)


def solution(model: Prototype, rules: Rules) -> dict[str, Columns]:
    """The steady state and the decision rules."""
    names = [*model.variables, "consumption", "capital"]
    return {
        "steady_state": {
            "variable": names,
            "value": np.exp([rules.steady_state[n] for n in names]),
        },
        "policy": grid(variable=names, term=["capital", *model.wedges])
        | {"coefficient": rules.matrix(names).ravel()},
    }


def wedges(model: Prototype, sample: Sample, states: Floats, levels: Floats) -> Columns:
    """The measured wedges."""
    return grid(time=sample.time, wedge=model.wedges) | {
        "state": states.ravel(),
        "level": levels.ravel(),
        "index": (100 * levels / levels[sample.base]).ravel(),
    }


def counterfactuals(model: Prototype, sample: Sample, paths: Mapping[str, Floats]) -> Columns:
    """Each economy's path."""
    values = np.array([path.T for path in paths.values()])
    return grid(economy=list(paths), variable=model.variables, time=sample.time) | {
        "value": values.ravel(),
        "index": 100 * np.exp(values - values[..., [sample.base]]).ravel(),
    }


def episodes(model: Prototype, sample: Sample, paths: Mapping[str, Floats]) -> dict[str, Columns]:
    """The changes over each episode, and the phi statistics of Brinca and others (2016).

    A wedge's phi is the inverse of its economy's squared distance from the data, as a share of the
    sum over the wedges.
    """
    changes, phis = [], []
    for stretch in sample.episodes.values():
        moves = {name: path[stretch] - path[stretch.start] for name, path in paths.items()}
        changes.append([move[-1] for move in moves.values()])
        distances = np.array([((moves[DATA] - moves[w]) ** 2).sum(axis=0) for w in model.wedges])
        closeness = 1 / np.maximum(distances, 1e-300)  # A perfect fit takes the whole share.
        # Where nothing moves, every distance is a rounding error and no wedge is the closest.
        closeness[:, distances.max(axis=0) < _ROUNDING**2] = np.nan
        phis.append((closeness / closeness.sum(axis=0)).T)
    names = list(sample.episodes)
    return {
        "phi": grid(episode=names, variable=model.variables, wedge=model.wedges)
        | {"phi": np.ravel(phis)},
        "episodes": grid(episode=names, economy=list(paths), variable=model.variables)
        | {"change": np.ravel(changes)},
    }


def moments(
    model: Prototype, levels: Floats, paths: Mapping[str, Floats], hp_lambda: float
) -> Columns:
    """The cycles of the wedges, and of the output that each gives alone, against the data's."""
    outputs = [paths[name][:, 0] for name in (*model.wedges, DATA)]
    *series, output = cycles(np.column_stack([np.log(levels), *outputs]), hp_lambda, in_logs=True).T
    return grid(series=["wedge", "output"], wedge=model.wedges, shift=_SHIFTS) | {
        "relative_std_dev": np.repeat(np.std(series, axis=1) / output.std(), len(_SHIFTS)),
        "correlation": [_correlation(own, output, shift) for own in series for shift in _SHIFTS],
    }


def _correlation(series: Floats, reference: Floats, shift: int) -> float:
    """Of the series at t + shift with the reference at t, over their overlap."""
    if shift < 0:
        return _correlation(reference, series, -shift)
    return float(np.corrcoef(series[shift:], reference[: len(reference) - shift])[0, 1])

"""Spatial panels.

The data are a simulated spatial lag panel of 20 periods with entity effects and two regressors, on
a chessboard whose cells border along their edges. The estimates must equal those of spreg's
`Panel_FE_Lag`, under `correction: none`. Baravard's time is for its whole result, which includes
impacts, LM tests and the two random-effects fits behind the Hausman tests.

The last line takes six nearest neighbours of random points. That W is not symmetric, so its
eigenvalues need the general dense method.
"""

import contextlib
import io
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from benchmarks.harness import Line, faster, job, measure, within_memory

SPEC = {"entity": "id", "time": "t", "y": "y", "x": ["x1", "x2"], "method": "sar"}


def chessboard(rows: int, columns: int, periods: int = 20) -> dict[str, pd.DataFrame]:
    """The roles of a job, with the main table sorted by period."""
    rng, n = np.random.default_rng(0), rows * columns
    paths = (sparse.eye_array(k, k=1) + sparse.eye_array(k, k=-1) for k in (rows, columns))
    borders = sparse.kronsum(*paths).tocsc()
    x1, x2, error = rng.normal(size=(3, n, periods))
    own = x1 - 0.5 * x2 + rng.normal(size=(n, 1)) + error
    y = spsolve(
        sparse.csc_array(sparse.eye_array(n) - 0.4 * borders / borders.sum(1)[:, None]), own
    )
    period, place = np.indices((periods, n)).reshape(2, -1)
    series = {name: values.T.ravel() for name, values in {"y": y, "x1": x1, "x2": x2}.items()}
    east, north = rng.random((2, n))[:, place]
    return {
        "main": pd.DataFrame({"id": place, "t": period, "east": east, "north": north} | series),
        "neighbours": pd.DataFrame(np.transpose(borders.nonzero()), columns=["id", "neighbour"]),
    }


def spreg(main: pd.DataFrame, neighbours: pd.DataFrame) -> list[float]:
    """The same fit by spreg."""
    from libpysal.weights import W
    from spreg import Panel_FE_Lag

    weights = W(neighbours.groupby("id").neighbour.agg(list).to_dict())
    weights.transform = "r"
    with contextlib.redirect_stdout(io.StringIO()):
        fit = Panel_FE_Lag(main[["y"]].to_numpy(), main[["x1", "x2"]].to_numpy(), weights)
    return list(fit.betas.ravel())


def lines() -> Iterator[Line]:
    """The report."""
    data = chessboard(30, 30)
    fit = job("spatial.regression", SPEC | {"correction": "none"}, **data)
    ours = measure(lambda: [row["estimate"] for row in fit().rows("coefficients")], 5)
    peer = measure(lambda: spreg(**data), 2)
    yield faster("Spatial lag panel, 900 by 20", ours, {"spreg": peer}, 10, 1e-5)
    large, nearest = chessboard(50, 60), {"coordinates": ["east", "north"], "nearest": 6}
    for task, spec, tables in (
        ("Spatial lag panel, 3,000 by 20", {}, large),
        ("GSPRE, 3,000 by 20", {"method": "gspre"}, large),
        ("Spatial lag panel, 3,000 by 20, nearest neighbours", nearest, {"main": large["main"]}),
    ):
        fit = job("spatial.regression", SPEC | spec, **tables)
        yield within_memory(task, measure(lambda fit=fit: fit().summary, 1), 2_048)

"""The catalogue entry of `dsge.wedges`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.dsge import entries
from services.models.dsge.wedges.report import REPORT
from services.models.dsge.wedges.spec import WEDGES, WedgesSpec

_WEDGE = {"wedge": "`efficiency`, `labour`, `investment`, `government` or `trade`."}
_VARIABLE = {"variable": "`output`, `hours`, `investment` or `imports`."}
_ANY_VARIABLE = {
    "variable": "`output`, `hours`, `investment`, `imports`, `consumption` or `capital`."
}
_EPISODE = {"episode": "Its name; `all` is the whole sample."}
_ECONOMY = {
    "economy": "`data`; a wedge, for that one alone; `no_<wedge>`, for all but it; or "
    "`trade_residual`, for the part of the trade wedge that exchange rates leave unexplained."
}


def _example() -> dict[str, Any]:
    shocks = np.random.default_rng(0).normal(0, 0.01, (4, 60))
    common_cycle, *own = (np.convolve(row, 0.85 ** np.arange(60))[:60] for row in shocks)
    series = vocabulary.inline(
        gdp=100 * np.exp(common_cycle),
        hours=0.25 * np.exp(0.6 * common_cycle + 0.5 * own[0]),
        investment=22 * np.exp(2.5 * common_cycle + own[1]),
        government=18 * np.exp(own[2]),
    )
    terms = {name: name for name in ("hours", "investment", "government")}
    return {"data": {"main": series}, "spec": {"output": "gdp", **terms, "detrend": False}}


MODEL = Model(
    name="dsge.wedges",
    title="Business cycle accounting",
    description="Measures the efficiency, labour, investment and government wedges, and with "
    "imports a trade wedge, that make a growth model fit the data exactly. Feeding them back one "
    "at a time shows which kind of friction accounts for a recession.",
    spec=WedgesSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(description="National accounts and hours, one row a period, without gaps."),
        "process": Role(
            description="The wedges' process, laid out like the table `process`. With it, nothing "
            "is estimated.",
            required=False,
            columns={"wedge": "label", "mean": "number"},
        ),
    },
    summary={
        "n_obs": "The periods.",
        **vocabulary.SAMPLE_DATES,
        "n_wedges": "4, or 5 with imports.",
        "n_parameters": "The parameters estimated; 0 if the process is given.",
        "converged": "Whether the search ended at a maximum; null if the process is given.",
        "import_share": "As used; 0 without imports.",
        "log_likelihood": "Of the logs of output, hours, investment, government and imports.",
        "spectral_radius": "The largest modulus among the roots of P.",
    },
    tables={
        "coefficients": TableInfo(
            title="Estimates of the process",
            keys={"term": "`mean(labour)`; or `p(row, column)` and `q(row, column)`."},
            columns=vocabulary.INFERENCE,
        ),
        "process": TableInfo(
            title="Process of the wedges",
            keys=_WEDGE,
            columns={"mean": "The mean of its state."},
            further_columns="`p_<wedge>` and `q_<wedge>`: its rows of P and Q.",
        ),
        "steady_state": TableInfo(
            title="Steady state",
            keys=_ANY_VARIABLE,
            columns={"value": "The level, a head and detrended, at the wedges' means."},
        ),
        "policy": TableInfo(
            title="Decision rules",
            keys=_ANY_VARIABLE | {"term": "`capital`, in logs, or a wedge's current state."},
            columns={"coefficient": "The slope of the variable's log; `capital` is next period's."},
        ),
        "wedges": TableInfo(
            title="Wedges",
            keys=entries.TIME | _WEDGE,
            columns={
                "state": "ln A, tl, tx, ln g or tm, from the linear model.",
                "level": "A, 1 - tl, 1/(1 + tx), g or tm; all but tx from the exact equations.",
                "index": "The level, as 100 in `base_period`.",
            },
        ),
        "counterfactuals": TableInfo(
            title="Counterfactual economies",
            keys=_ECONOMY | _VARIABLE | entries.TIME,
            columns={
                "value": "The log deviation from the steady state.",
                "index": "The level, as 100 in `base_period`.",
            },
        ),
        "phi": TableInfo(
            title="Phi statistics",
            keys=_EPISODE | _VARIABLE | _WEDGE,
            columns={
                "phi": "How closely this wedge alone tracks the data; they add to 1. Null "
                "where nothing moves."
            },
        ),
        "episodes": TableInfo(
            title="Episodes",
            keys=_EPISODE | _ECONOMY | _VARIABLE,
            columns={"change": "The change in its log from `start` to `end`."},
        ),
        "moments": TableInfo(
            title="Moments of the cycles",
            keys={"series": "`wedge`, for its log level; `output`, for that of its own economy."}
            | _WEDGE
            | {"shift": "From -2 to 2."},
            columns={
                "relative_std_dev": "Over that of the data's log output.",
                "correlation": "Of the series at t + shift with the data's log output at t.",
            },
        ),
        "exchange_rate_regression": vocabulary.COEFFICIENTS.model_copy(
            update={"title": "The log trade wedge on the logs of exchange rates"}
        ),
        "tests": vocabulary.TESTS,
    },
    figures=[
        Lines(
            title="The measured wedges",
            table="wedges",
            x="time",
            y=["index"],
            series=["wedge"],
            baseline=100,
        ),
        Lines(
            title="The data, and each wedge alone",
            table="counterfactuals",
            unless={"economy": [f"no_{wedge}" for wedge in WEDGES]},
            x="time",
            y=["index"],
            series=["economy"],
            facets=["variable"],
            baseline=100,
            prominence=1,
        ),
        Bars(
            title="Phi statistics",
            table="phi",
            x="variable",
            y=["phi"],
            series=["wedge"],
            facets=["episode"],
            stacked=True,
        ),
    ],
    warnings=vocabulary.warnings("test_skipped", "perfect_fit")
    | entries.SAMPLE_WARNINGS
    | entries.SEARCH_WARNINGS,
    conventions=[
        "The model is linearized in the logs of quantities and in the states, at their means, "
        "which are estimated too. There is no error of measurement.",
        "Capital starts at its steady state when wedges are measured and fed back. The likelihood "
        "starts from the stationary distribution.",
        "An idle wedge is held at its mean in the equations while its state still drives "
        "forecasts, and the model is solved again. To hold it in the full decision rule would also "
        "change what is expected of the active wedges.",
        "`max_spectral_radius` is a constraint, not a penalty. Where it binds, standard errors "
        "take it to hold exactly.",
        "The exchange-rate regression has Newey-West errors with floor(4 (n/100)^(2/9)) lags and "
        "no small-sample factor. Its residual is all that the rates leave out, not a causal "
        "effect.",
    ],
    references=[
        "Chari, Kehoe and McGrattan (2007), Business cycle accounting, Econometrica 75.",
        "Brinca, Chari, Kehoe and McGrattan (2016), Accounting for business cycles, Handbook of "
        "Macroeconomics 2.",
        "Rahmati, Karimirad and Madanizadeh (2016), The effect of sanctions on Iran's economy in "
        "the 1391-92 recession (in Persian).",
    ],
)

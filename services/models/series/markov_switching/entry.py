"""The catalogue entry of `series.markov_switching`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series import equation_reports as shared
from services.models.series.markov_switching.report import REPORT
from services.models.series.markov_switching.spec import MarkovSwitchingSpec

_REGIME = {"regime": "From 1, by rising `const`; if that is shared, by variance or first slope."}


def _example() -> dict[str, Any]:
    is_recession = np.repeat([0, 1] * 4 + [0], [22, 5, 30, 4, 18, 7, 25, 5, 14])
    growth = np.random.default_rng(2).normal(1.1 - 1.9 * is_recession, 0.6)
    quarters = [f"{1370 + t // 4}Q{t % 4 + 1}" for t in range(len(growth))]
    return {
        "data": {"main": vocabulary.inline(quarter=quarters, growth=growth)},
        "spec": {"time": "quarter", "y": "growth"},
    }


MODEL = Model(
    name="series.markov_switching",
    title="Markov-switching regression",
    description="A mean, slopes or a variance that switch between unobserved regimes, with each "
    "period's probability of being in each, and how long a regime lasts.",
    spec=MarkovSwitchingSpec,
    example=_example,
    roles={"main": entries.SERIES},
    summary={
        **shared.SUMMARY,
        **shared.LIKELIHOOD,
        "converged": "Whether the gradient vanishes and the Hessian is negative.",
        "n_starts_agreeing": "The starts that reached this maximum.",
    },
    tables={
        "coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS, keys={"regime": "Its regime, or `all` if it is shared."}
        ),
        "transitions": TableInfo(
            title="Transition probabilities",
            keys={"from": "This period's regime.", "to": "The next period's."},
            columns={"probability": "Of that move."},
        ),
        "regimes": TableInfo(
            title="Regimes",
            keys=_REGIME,
            columns={
                "duration": "The periods that it lasts on average, 1/(1 - p_ii).",
                "sigma_error": "The standard deviation of its errors.",
                "share": "The mean of its smoothed probability.",
            },
        ),
        "probabilities": TableInfo(
            title="Probability of each regime",
            keys=_REGIME | entries.TIME,
            columns={"filtered": "Given the data up to then.", "smoothed": "Given all the data."},
        ),
    },
    report=REPORT,
    figures=[
        Lines(
            title="Probability of each regime",
            table="probabilities",
            x="time",
            y=["smoothed"],
            series=["regime"],
        )
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "ragged_edge",
        "not_converged",
        "parameter_at_bound",
        few_observations="A regime holds fewer than 10 periods.",
    ),
    conventions=[
        entries.SAMPLE,
        "The likelihood takes the first lags as given, and the chain starts from its ergodic "
        "probabilities. Errors come from the inverse Hessian. A peak at which a regime's variance "
        "vanishes is passed over.",
        "The model finds regimes even where there are none, and the usual tests cannot tell how "
        "many there are.",
    ],
    references=[
        "Hamilton (1989), A new approach to the economic analysis of nonstationary time series and "
        "the business cycle, Econometrica 57.",
        "Kim (1994), Dynamic linear models with Markov-switching, Journal of Econometrics 60.",
    ],
)

"""The catalogue entry of `panel.causality`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.causality.report import REPORT
from services.models.panel.causality.spec import CausalitySpec


def _example() -> dict[str, Any]:
    spec = {"entity": "country", "time": "year", "variables": ["diff(income)", "diff(consumption)"]}
    return {"data": {"main": entries.simulated_countries()}, "spec": spec}


_PAIR = {"cause": "The variable whose lags are tested.", "effect": "The variable explained."}

MODEL = Model(
    name="panel.causality",
    title="Panel Granger causality (Dumitrescu-Hurlin)",
    description="In each entity, the effect is regressed on a constant and K lags of itself and of "
    "the cause, and the Wald tests of the cause's lags are averaged. The null is that the cause "
    "helps to predict the effect in no entity, so a rejection shows only that it does in some. The "
    "variables must be stationary and the entities independent.",
    spec=CausalitySpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={"n_entities": "The entities in the data.", "lags": "K."} | vocabulary.SAMPLE_DATES,
    tables={
        "causality": TableInfo(
            title="Granger causality",
            keys=_PAIR,
            columns={
                "w_bar": "The mean of the entities' Wald statistics.",
                "z_bar": "sqrt(N/(2K)) (w_bar - K), which rejects too often unless T is long.",
                "z_bar_p_value": "Its two-sided p-value.",
                "z_tilde": "`w_bar`, standardised by its moments at each entity's own length.",
                "p_value": "The two-sided p-value of `z_tilde`.",
                "n_entities": "The entities tested.",
            },
        ),
        "entities": TableInfo(
            title="Tests by entity",
            keys=_PAIR | {"entity": "The entity."},
            columns={"statistic": "K times the classical F.", "p_value": "From chi-square(K)."},
        ),
        "dropped_rows": vocabulary.DROPPED["dropped_rows"],
    },
    figures=[
        Bars(
            title="Wald statistics by entity",
            table="entities",
            x="entity",
            y=["statistic"],
            facets=["cause", "effect"],
        )
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data", "rows_dropped", "entities_dropped", "test_skipped"
    ),
    conventions=[
        "Lags follow the calendar, and every complete row is used. An entity needs more than "
        "2K + 5 of them, and series that vary.",
        "The figures are those of R's `plm::pgrangertest`, also in an unbalanced panel.",
    ],
    references=[
        "Dumitrescu and Hurlin (2012), Testing for Granger non-causality in heterogeneous panels, "
        "Economic Modelling 29."
    ],
)

"""The catalogue entry of `panel.bank_stability`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.bank_stability.report import REPORT
from services.models.panel.bank_stability.spec import BankStabilitySpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(1398)
    bank, year = np.indices((8, 7))
    assets = rng.uniform(100, 900, (8, 1)) * 1.1**year
    banks = vocabulary.inline(
        bank=bank + 1,
        year=year + 1392,
        assets=assets,
        profit=assets * rng.normal(0.01, 0.004 + 0.002 * bank),
        equity=assets * rng.uniform(0.04, 0.1, bank.shape),
    )
    terms = {name: name for name in ("profit", "assets", "equity")}
    return {"data": {"main": banks}, "spec": {"entity": "bank", "time": "year"} | terms}


_MEANS = {"mean_roa": "The mean return on assets.", "mean_z_score": "The mean of the scores."}

MODEL = Model(
    name="panel.bank_stability",
    title="Bank stability: Z-scores and rankings",
    description="The return on assets (ROA) of each bank and period, and its Z-score, "
    "(ROA + equity/assets)/sd(ROA): the standard deviations by which the return would have to fall "
    "to exhaust the equity. Higher is safer. To explain the scores, `carry` the regressors and "
    "give the table `scores` to `panel.gmm`, with `entity` and `time` as its index.",
    spec=BankStabilitySpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The rows with profit, assets and equity.",
        "n_entities": "The banks among them.",
        "n_scores": "The rows that have a score.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "scores": TableInfo(
            title="Scores",
            keys={"entity": "The bank.", "time": "The period."},
            columns={
                "roa": "Profit over assets.",
                "equity_ratio": "Equity over assets.",
                "roa_std_dev": "The standard deviation of `roa` in the window.",
                "z_score": "(roa + equity_ratio)/roa_std_dev.",
                "roa_rank": "The place of `roa` in the period; 1 is the highest.",
                "z_rank": "The same for `z_score`.",
            },
            further_columns="The columns of `carry`.",
        ),
        "periods": TableInfo(
            title="By period",
            keys={"time": "The period."},
            columns={
                "n_obs": "The banks present.",
                "n_scores": "Those with a score.",
                **_MEANS,
                "n_above_mean_roa": "The banks above `mean_roa`.",
                "n_above_mean_z": "The banks above `mean_z_score`.",
                "n_negative_roa": "The banks with a loss.",
                "n_negative_z": "The banks with a negative score.",
            },
        ),
        "entities": TableInfo(
            title="By bank",
            keys={"entity": "The bank."},
            columns={
                "n_obs": "Its periods.",
                **_MEANS,
                "roa_rank": "The place of `mean_roa`; 1 is the highest.",
                "z_rank": "The same for `mean_z_score`.",
            },
        ),
        "dropped_rows": vocabulary.DROPPED["dropped_rows"],
    },
    figures=[
        Lines(title="Mean Z-score", table="periods", x="time", y=["mean_z_score"]),
        Lines(title="Mean return on assets", table="periods", x="time", y=["mean_roa"], baseline=0),
        Bars(title="Mean Z-score by bank", table="entities", x="entity", y=["mean_z_score"]),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        undefined_scores="Some windows are too short or have no variation.",
    ),
    conventions=[
        "The standard deviation has the divisor count - 1. The numerator is that of the period, "
        "not a mean over the window.",
        "A rolling window counts calendar periods, so a missing year shortens it. No window "
        "reaches outside `start` and `end`.",
        "A score that cannot be computed is null, never 0, and is in no rank, mean or count. "
        "Ties share the best rank.",
        "Scores can be negative, and their log then loses the weakest banks. In a regression, "
        "`log(z_score + sqrt(z_score^2 + 1))` keeps them.",
    ],
    references=[
        "Roy (1952), Safety first and the holding of assets, Econometrica 20.",
        "Laeven and Levine (2009), Bank governance, regulation and risk taking, Journal of "
        "Financial Economics 93.",
    ],
)

"""The catalogue's account of the tables that `responses` builds."""

from schemas.catalogue import TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary

PAIR = {"shock": "What moves.", "response": "What responds."}

TABLES = {
    "residual_covariance": TableInfo(
        title="Residual covariance",
        keys={"equation": "A variable.", "other": "Another, or the same."},
        columns={"covariance": "Of their residuals.", "correlation": "The same, scaled."},
    ),
    "roots": TableInfo(
        title="Roots of the companion matrix",
        keys={"root": "From 1, by falling modulus."},
        columns={
            "modulus": "Below 1 for a root whose effect fades.",
            "real": "The real part.",
            "imaginary": "The imaginary part.",
        },
    ),
    "irf": vocabulary.IRF,
    "cumulative_irf": vocabulary.IRF.model_copy(update={"title": "Cumulative responses"}),
    "fevd": vocabulary.extend(
        vocabulary.FEVD,
        columns={
            "unscaled_share": "The shock's part over the forecast error variance. It differs from "
            "`share` only for generalized shocks, which overlap."
        },
    ),
    "response_summary": TableInfo(
        title="Size and length of the responses",
        keys=PAIR,
        columns={
            "peak": "The response that is largest in size, with its sign.",
            "peak_horizon": "When it comes.",
            "cumulative_size": "The sum of the absolute responses.",
            "duration": "The first horizon from which the size stays below `fade_threshold` times "
            "the peak's; null if there is none.",
        },
    ),
}

FEVD_PLOT = Bars(
    title="Variance decomposition",
    table="fevd",
    x="horizon",
    y=["share"],
    series=["shock"],
    facets=["response"],
    stacked=True,
)

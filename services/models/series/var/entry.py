"""The catalogue entry of `series.var`."""

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.core.contract.response_vocabulary import PAIR
from services.models.series import entries
from services.models.series.var.report import REPORT
from services.models.series.var.spec import VarSpec

_STRUCTURAL = TableInfo(
    title="Structural matrices",
    keys={
        "matrix": "`a` and `b` of A u = B e; `impact`, P; `long_run`, (I - sum of A_j)^-1 P.",
        "row": "A variable.",
        "column": "A variable, or the shock that bears its name.",
    },
    columns={"estimate": "The cell.", "std_error": "For the free cells of `short_run`."},
)

MODEL = Model(
    name="series.var",
    title="Vector autoregression",
    description="A VAR with recursive, generalized, short-run or long-run shocks: responses with "
    "bootstrap bands, variance and historical decompositions, forecasts, an exogenous block, a "
    "test of asymmetry, and the comparison of two scenarios.",
    spec=VarSpec,
    example=lambda: entries.example(
        variables=["100*diff(log(income))", "rate"], lags=2, forecast=8, bootstrap=200
    ),
    roles={
        "main": entries.SERIES,
        "compared": Role(description="The data of the scenario `compare`.", required=False),
    },
    summary={
        "n_obs": "T, the rows fitted.",
        **vocabulary.SAMPLE_DATES,
        "lags": "The order.",
        **entries.CRITERIA,
        "stable": "Whether every root lies inside the unit circle.",
        "spectral_radius": "The largest modulus among the roots.",
        "spillover_index": "The mean of `from_others`.",
        "converged": "For `short_run`, whether the best of 24 starts is a regular maximum.",
    },
    tables={
        **entries.SYSTEM_TABLES,
        "asymmetry": TableInfo(
            title="Tests that the pair's effects are equal, lag by lag",
            keys=entries.EQUATION,
            columns=entries.WALD,
        ),
        "spillover": TableInfo(
            title="Spillovers",
            keys={"response": "What is forecast.", "shock": "The source."},
            columns={"share": "The shock's share in `fevd` at `horizon`."},
        ),
        "spillover_summary": TableInfo(
            title="Spillovers given and received",
            keys=entries.VARIABLE,
            columns={
                "from_others": "The share of its forecast error variance that is not its own.",
                "to_others": "The sum of its shock's shares in the other variables.",
                "net": "`to_others` less `from_others`.",
            },
        ),
        "structural": _STRUCTURAL,
        "historical_decomposition": TableInfo(
            title="Historical decomposition",
            keys=entries.VARIABLE
            | {"shock": "A shock, or the `remainder` of the observed value."}
            | entries.TIME,
            columns={"value": "What the shock has added since the first fitted row."},
        ),
        "comparison": TableInfo(
            title="The two scenarios compared",
            keys=PAIR,
            columns={
                "peak_ratio": "The size of the second scenario's peak over the first's.",
                "size_ratio": "The same for the sums of absolute responses.",
                "duration": "The first scenario's, as in `response_summary`.",
                "compared_duration": "The second's, at the first's threshold.",
                "damped": "Whether both ratios are below 1.",
            },
        ),
        "compared_irf": vocabulary.IRF.model_copy(update={"title": "Compared responses"}),
        "compared_structural": _STRUCTURAL.model_copy(update={"title": "Compared matrices"}),
    },
    report=REPORT,
    figures=[
        *entries.SYSTEM_FIGURES,
        vocabulary.IRF_PLOT.model_copy(
            update={"title": "Responses in the compared scenario", "table": "compared_irf"}
        ),
        Lines(
            title="Historical decomposition",
            table="historical_decomposition",
            x="time",
            y=["value"],
            series=["shock"],
            facets=["variable"],
            unless={"shock": ["remainder"]},
            baseline=0,
        ),
    ],
    warnings=entries.SYSTEM_WARNINGS,
    conventions=[
        *entries.SYSTEM_CONVENTIONS,
        "The residual covariance S has the divisor T - m, as in EViews and R. `small_sample: "
        "false` gives T, as in Stata and gretl. Likelihoods and residual tests always use T.",
        "A shock bears the name of its variable. Under `short_run`, free diagonal cells of B, or "
        "else of A, are positive in the estimate and in every draw; errors come from the expected "
        "information, and `overidentification` is the likelihood ratio against S.",
        "Generalized shocks overlap, so `share` is scaled to sum to 1, and there is no historical "
        "decomposition. `shock_size` and `shock_unit` scale the responses only.",
        "An exogenous block is fitted by maximum likelihood, which is SUR iterated to convergence, "
        "with GLS errors. Its zeros stay in `coefficients` without errors. `block_exogeneity` is "
        "their Wald test in the unrestricted VAR.",
        "`pos(x)` and `neg(x)` keep their signs, so a positive shock to `neg(x)` is a smaller "
        "fall, and `asymmetry` tests equal coefficients. Linear responses to such censored "
        "variables are only approximate (Kilian and Vigfusson 2011).",
        "The comparison is descriptive: two scenarios that share data are not independent. Use "
        "`shock_unit: unit` to compare shocks of equal size.",
    ],
    references=[
        "Amisano and Giannini (1997), Topics in Structural VAR Econometrics, Springer.",
        "Blanchard and Quah (1989), The dynamic effects of aggregate demand and supply "
        "disturbances, American Economic Review 79.",
        "Diebold and Yilmaz (2012), Better to give than to receive: predictive directional "
        "measurement of volatility spillovers, International Journal of Forecasting 28.",
        "Kilian and Vigfusson (2011), Are the responses of the U.S. economy asymmetric in energy "
        "price increases and decreases?, Quantitative Economics 2.",
        entries.LUTKEPOHL,
        entries.PESARAN_SHIN,
    ],
)

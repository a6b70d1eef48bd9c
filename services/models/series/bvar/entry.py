"""The catalogue entry of `series.bvar`."""

from schemas.catalogue import TableInfo
from schemas.figures import HeatMap
from services.models.core.contract import response_vocabulary, vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries, forecast_reports
from services.models.series import equation_reports as shared
from services.models.series.bvar.report import REPORT
from services.models.series.bvar.spec import BvarSpec

MODEL = Model(
    name="series.bvar",
    title="Bayesian vector autoregression",
    description="A VAR with the conjugate Minnesota prior, its tightness chosen by the marginal "
    "likelihood, and forecasts whose bands allow for the unknown coefficients.",
    spec=BvarSpec,
    example=lambda: entries.example(
        variables=["100*log(income)", "100*log(consumption)", "rate"], forecast=8
    ),
    roles={"main": entries.SERIES},
    summary={
        **shared.SUMMARY,
        "tightness": "As given, or as chosen.",
        "log_marginal_likelihood": "Given the first lags, with all its constants.",
        "spectral_radius": "The largest modulus among the roots at the posterior mean.",
    },
    tables={
        **forecast_reports.TABLES,
        "coefficients": TableInfo(
            title="Coefficients",
            keys=entries.EQUATION | {"term": "`const`, or `lag(<variable>, j)`."},
            columns={"estimate": "The posterior mean.", "std_error": "The posterior std_dev."},
        ),
        "residual_covariance": response_vocabulary.TABLES["residual_covariance"],
    },
    report=REPORT,
    figures=[
        forecast_reports.FIGURE,
        HeatMap(
            title="Correlations of the errors",
            table="residual_covariance",
            row="equation",
            column="other",
            value="correlation",
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "ragged_edge",
        "parameter_at_bound",
        "bootstrap_draws_failed",
    ),
    conventions=[
        entries.SAMPLE,
        "The prior variance of lag l of variable j is proportional to `tightness`^2/(l^`decay` "
        "psi_j), where psi_j is the residual variance of its own autoregression. Lags reach "
        "before `start`.",
        "A forecast iterates the posterior mean. Its error and percentile band come from paths "
        "with drawn coefficients and shocks, explosive ones included.",
    ],
    references=[
        "Giannone, Lenza and Primiceri (2015), Prior selection for vector autoregressions, Review "
        "of Economics and Statistics 97.",
    ],
)

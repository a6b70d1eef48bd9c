"""The report of `dsge.estimate`."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract import findings
from services.models.core.contract.report import Report, ResultView, Row
from services.models.dsge import presets, reports
from services.models.dsge.solve.spec import BASELINE

_MOST_PARAMETERS = 3


def _subject(result: ResultView) -> Iterator[Message]:
    methods = {
        "bayesian": Message("Bayesian estimation of a DSGE model"),
        "ml": Message("Maximum-likelihood estimation of a DSGE model"),
        "evaluate": Message("A DSGE model evaluated at its start values"),
    }
    yield Message(
        "{method} (variables: {n}, shocks: {k}, free parameters: {free}).",
        method=methods[result.summary["method"]],
        n=result.summary["n_variables"],
        k=result.summary["n_shocks"],
        free=result.summary["n_parameters"],
    )
    yield from reports.preset_notice(result)


def _findings(result: ResultView) -> Iterator[Message]:
    if result.summary["method"] == "evaluate":
        yield Message(
            "Nothing was estimated. At the start values the log likelihood is {value:,.2f}.",
            value=result.summary["log_likelihood"],
        )
    elif result.rows("posterior"):
        yield from _posterior_means(result)
    else:
        yield from _estimates(result)
    if first := result.row("moments"):
        yield from reports.variance_source(result, BASELINE, first["variable"])
    if result.summary["converged"] is False:
        yield Message("The search did not end at a clear maximum, so do not rely on its estimates.")
    if result.rows("posterior"):
        yield from _chains(result)
    if (marginal := result.summary["log_marginal_laplace"]) is not None:
        yield Message(
            "The log marginal likelihood is {value:,.2f} (Laplace). Among models of the same data, "
            "a higher value is better.",
            value=marginal,
        )


def _posterior_means(result: ResultView) -> Iterator[Message]:
    for row in result.rows("posterior")[:_MOST_PARAMETERS]:
        yield Message(
            "{term:label} has a posterior mean of {mean} ({level:level} credible interval {lower} "
            "to {upper}).",
            term=row["term"],
            mean=row["mean"],
            level=result.spec.confidence,
            lower=row["hpd_lower"],
            upper=row["hpd_upper"],
        )


def _estimates(result: ResultView) -> Iterator[Message]:
    for row in result.rows("coefficients")[:_MOST_PARAMETERS]:
        if row["std_error"] is None:
            yield Message(
                "{term:label} is estimated at {estimate}, with no standard error.",
                term=row["term"],
                estimate=row["estimate"],
            )
        else:
            estimate = findings.with_interval(row, result.spec.confidence)
            yield Message(
                "{term:label} is estimated at {estimate}.", term=row["term"], estimate=estimate
            )


def _chains(result: ResultView) -> Iterator[Message]:
    if "chains_not_mixed" in result.warnings:
        yield Message("The chains have not mixed, so the posterior needs more draws to be trusted.")
        return
    yield Message(
        "The chains show no sign of poor mixing: the largest R-hat is {r_hat:.3f}.",
        r_hat=result.summary["max_r_hat"],
    )
    pairs = zip(result.rows("coefficients"), result.rows("posterior"), strict=True)
    uninformed = [after["term"] for before, after in pairs if _is_like_its_prior(before, after)]
    if uninformed:
        yield Message(
            "The data have hardly changed the prior of {terms:label}, so the result there leans "
            "on that prior.",
            terms=uninformed,
        )


def _is_like_its_prior(coefficient: Row, posterior: Row) -> bool:
    """Whether a posterior is nearly as wide as its prior, and has moved little from it."""
    if not (width := coefficient["prior_std_dev"]):
        return False
    shift = abs(posterior["mean"] - coefficient["prior_mean"])
    return bool(posterior["std_dev"] > 0.9 * width and shift < 0.25 * width)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="posterior"),
            MainTable(
                table="coefficients",
                columns=["estimate", "std_error", "prior", "prior_mean", "prior_std_dev"],
            ),
            MainTable(table="variance_decomposition", columns=["share"], pivot="shock"),
        ],
        words=reports.WORDS
        | {
            "method": "method",
            "bayesian": "Bayesian",
            "ml": "maximum likelihood",
            "evaluate": "at the start values",
            "log_prior": "log prior",
            "log_posterior": "log posterior",
            "log_marginal_laplace": "log marginal likelihood (Laplace)",
            "log_marginal_harmonic": "log marginal likelihood (harmonic mean)",
            "presample": "presample periods",
            "demean": "means removed",
            "n_draws": "draws kept",
            "acceptance_rate": "acceptance rate",
            "max_r_hat": "largest R-hat",
            "coefficients.term": "parameter",
            "posterior.term": "parameter",
            "prior": "prior",
            "prior_mean": "prior mean",
            "prior_std_dev": "prior std. dev.",
            "posterior": "posterior",
            "hpd_lower": "credible interval, lower",
            "hpd_upper": "credible interval, upper",
            "r_hat": "R-hat",
            "effective_draws": "effective draws",
            "chain": "chain",
            "scale": "step size",
            "draw": "draw",
            "normal_pdf": "normal",
            "beta_pdf": "beta",
            "gamma_pdf": "gamma",
            "weibull_pdf": "Weibull",
            "uniform_pdf": "uniform",
            "inv_gamma_pdf": "inverse gamma",
            "inv_gamma1_pdf": "inverse gamma",
            "inv_gamma2_pdf": "inverse gamma, type 2",
        },
        percent=["acceptance_rate"],
        own_labels=presets.long_names(),
        decimals=dict.fromkeys(
            ("log_prior", "log_posterior", "log_marginal_laplace", "log_marginal_harmonic"), 3
        ),
        coded=[*reports.CODED, "method", "prior"],
    ),
)

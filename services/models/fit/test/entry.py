"""The catalogue entry of `fit.test`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.fit import entries
from services.models.fit.test.report import REPORT
from services.models.fit.test.spec import HypothesesSpec


def _example() -> dict[str, Any]:
    spec = {
        "hypotheses": {"constant returns": ["`log(capital)` + `log(labour)` = 1"]},
        "combinations": {"capital share": "`log(capital)` / (`log(capital)` + `log(labour)`)"},
    }
    return entries.after_regression("fit.test", spec)


MODEL = Model(
    name="fit.test",
    title="Tests and combinations of coefficients",
    description="Wald tests of linear or nonlinear restrictions, and functions of the coefficients "
    "with delta-method errors, for any stored result that has a table `coefficients`. It does the "
    "work of Stata's `test`, `testnl`, `lincom` and `nlcom`, with the fit's own covariance.",
    spec=HypothesesSpec,
    example=_example,
    report=REPORT,
    roles={"fit": entries.FIT},
    summary={
        "fit_model": "The model of the stored fit.",
        "n_hypotheses": "The hypotheses tested.",
        "n_combinations": "The combinations estimated.",
    },
    tables={
        "tests": TableInfo(
            title="Wald tests", keys={"test": "A name in `hypotheses`."}, columns=vocabulary.TEST
        ),
        "coefficients": TableInfo(
            title="Combinations of coefficients",
            keys={"term": "A name in `combinations`."},
            columns=vocabulary.INFERENCE,
        ),
    },
    figures=[
        Estimates(title="Combinations of coefficients", table="coefficients"),
        Bars(title="P-values of the hypotheses", table="tests", x="test", y=["p_value"]),
    ],
    warnings=vocabulary.warnings(
        "test_skipped", undefined_combination="A combination has no value or no standard error."
    ),
    conventions=[
        "A coefficient is named as in the fit's table, in backticks if need be, and any spelling "
        "of its term will do. Further keys come first, joined by `:`, as in `` `equation:term` "
        "``; they may be left out where no doubt arises.",
        "The largest part of an expression that is a term of the fit stands for its coefficient. "
        "So `x^2` is the coefficient of that term if there is one, and `` `x`^2 `` is always the "
        "square of the coefficient of x. Expressions may use + - * / ^, `log`, `exp`, `sqrt`, "
        "`abs` and `asinh`.",
        "`a = b = 0` is two restrictions, and an expression without `=` is set to 0. A hypothesis "
        "whose restrictions repeat each other, or one that the fit imposed, has a null row.",
        "The statistic is F where the fit uses t, with the same degrees of freedom, and "
        "chi-square otherwise. A Wald test of a nonlinear restriction depends on how it is "
        "written: prefer `a = 2*b` to `a/b = 2`.",
        "Fits on different rows of one result are taken as independent, with the fewest of their "
        "degrees of freedom. Coefficients that were estimated apart on the same rows cannot be "
        "compared.",
    ],
    references=[
        "Wald (1943), Tests of statistical hypotheses concerning several parameters when the "
        "number of observations is large, Transactions of the American Mathematical Society 54.",
        "Gregory and Veall (1985), Formulating Wald tests of nonlinear restrictions, Econometrica "
        "53.",
        "Greene (2018), Econometric Analysis, 8th edition, chapter 5.",
    ],
)

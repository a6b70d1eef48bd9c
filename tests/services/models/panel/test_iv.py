"""Figures are from R's AER 1.2-10 with sandwich 3.0-2, linearmodels 7.1 and ivmodels 0.10."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IVGMM, IVLIML
from pytest import approx
from scipy import linalg, stats

from services.models.core.estimation import absorb
from services.models.core.estimation.effects_rank import Rank
from tests.support.models import public_data, refusal, run
from tests.support.windows import check_window

iv, refused = partial(run, "panel.iv"), partial(refusal, "panel.iv")
regression = partial(run, "panel.regression")
SPEC = {"y": "y", "x": ["a", "w"], "endogenous": ["a"], "instruments": ["z1", "z2"]}
PANEL = {"entity": "id", "time": "t"}
CARD = {
    "y": "log(wage)",
    "x": ["educ", "exper", "exper^2", "black", "south", "smsa"],
    "endogenous": ["educ"],
}


def simulated(seed=0, strength=0.6, n=400):
    rng = np.random.default_rng(seed)
    z1, z2, z3, w, u, v, noise = rng.normal(size=(7, n))
    a = strength * (z1 + z2) + 0.3 * w + 0.9 * u + 0.4 * v
    b = 0.5 * (z3 - z1) + 0.5 * u + noise
    columns = {"z1": z1, "z2": z2, "z3": z3, "w": w, "a": a, "b": b, "size": rng.uniform(1, 3, n)}
    index = {"id": np.arange(n) // 10, "t": 2000 + np.arange(n) % 10}
    return pd.DataFrame(index | columns | {"y": 1 + a - w + u * np.sqrt(0.5 + z1**2 / 2)})


def test_mroz_by_two_stage_least_squares():
    spec = {"y": "log(wage)", "x": ["educ", "exper", "exper^2"], "endogenous": ["educ"]}
    spec |= {"instruments": ["motheduc", "fatheduc"], "covariance": "classical"}
    ran = iv(spec, public_data("wooldridge", "mroz"))
    assert list(ran["coefficients"].loc["educ"][:2]) == approx([0.061396629, 0.0314366957])
    assert list(ran["first_stage"].loc["educ", "motheduc"][:2]) == approx([0.157597033, 0.03589412])
    strength = ran["first_stage_tests"].loc["educ"].drop("p_value")
    assert list(strength) == approx([55.4003004, 2, 423, 0.20756927])
    assert list(ran["tests"].statistic) == approx([0.378071382, 2.79259183, 1.90206274], rel=1e-5)
    assert list(ran["tests"].p_value) == approx([0.538637211, 0.0954405585, 0.15053482], rel=1e-5)
    assert list(ran["anderson_rubin"].loc[1]) == approx([-0.0189979173, 0.135090884], rel=1e-5)
    assert ran["dropped_rows"].n_rows.sum() == 325
    assert "325 of 753" in ran.warnings["rows_dropped"]
    assert "between -0.0190 and 0.135" in " ".join(ran.findings)


def test_card_by_liml_and_with_an_unbounded_set():
    card = public_data("wooldridge", "card")
    ran = iv(CARD | {"instruments": ["nearc2", "nearc4"], "method": "liml"}, card)
    assert list(ran["coefficients"].loc["educ"][:2]) == approx([0.174637979, 0.0579191538])
    assert ran.summary["kappa"] == approx(1.0008583, rel=1e-7)
    assert list(ran["tests"].statistic) == approx([2.65321257, 3.97786033, 7.26748046], rel=1e-5)
    assert "9.72" in ran.warnings["weak_instruments"]
    ran = iv(CARD | {"instruments": ["nearc2"], "covariance": "classical"}, card)
    ends = [np.nan, -1.46058552, 0.118856869, np.nan]
    assert ran["anderson_rubin"].to_numpy(float).ravel() == approx(ends, rel=1e-5, nan_ok=True)
    assert "do not bound" in " ".join(ran.findings)


@pytest.mark.parametrize(
    ("method", "peer", "covariance"), [("gmm", IVGMM, "robust"), ("liml", IVLIML, "classical")]
)
def test_weighted_fits_equal_those_of_linearmodels(method, peer, covariance):
    table = simulated().assign(const=1.0)
    spec = {"x": ["w", "a", "b"], "endogenous": ["a", "b"], "instruments": ["z1", "z2", "z3"]}
    ran = iv(SPEC | spec | {"method": method, "weight": "size", "covariance": covariance}, table)
    parts = table.y, table[["const", "w"]], table[["a", "b"]], table[["z1", "z2", "z3"]]
    kind = covariance.replace("classical", "unadjusted")
    fit = peer(*parts, weights=table["size"]).fit(cov_type=kind, debiased=True)
    assert list(ran["coefficients"].estimate) == approx(list(fit.params))
    assert list(ran["coefficients"].std_error) == approx(list(fit.std_errors))


def test_kleibergen_paap_reduces_to_cragg_donald():
    table = simulated()
    spec = {"x": ["a", "b", "w"], "endogenous": ["a", "b"], "instruments": ["z1", "z2", "z3"]}
    ran = iv(SPEC | spec | {"covariance": "classical"}, table)

    def residuals(names):
        z, x = table[names].assign(const=1.0).to_numpy(), table[["a", "b"]].to_numpy()
        return x - z @ np.linalg.lstsq(z, x)[0]

    net, left = residuals(["w"]), residuals(["w", "z1", "z2", "z3"])
    least = linalg.eigvalsh(net.T @ net - left.T @ left, left.T @ left / (400 - 5))[0]
    assert ran.summary["kleibergen_paap_f"] == approx(least / 3)
    assert "anderson_rubin" not in ran


@pytest.mark.parametrize(
    "errors", [{}, {"covariance": "driscoll_kraay"}, {"cluster": ["id", "t"]}, {"weight": "size"}]
)
def test_the_first_stage_and_the_set_agree_with_plain_regressions(errors):
    table, shared = simulated(), PANEL | {"effects": ["id", "t"]} | errors
    ran = iv(SPEC | shared, table)

    def f_of_instruments(y):
        fit = regression(shared | {"y": y, "x": ["z1", "z2", "w"]}, table)
        hypotheses = {"hypotheses": {"both": ["z1 = 0", "z2 = 0"]}}
        return fit, run("fit.test", hypotheses, fit=fit)["tests"].iloc[0]

    first, test = f_of_instruments("a")
    assert ran["first_stage"].to_numpy() == approx(first["coefficients"].to_numpy())
    assert ran.summary["kleibergen_paap_f"] == approx(test.statistic)
    assert ran["first_stage_tests"].statistic["a"] == approx(test.statistic)
    for end in ran["anderson_rubin"].loc[1]:
        assert f_of_instruments(f"y - {end!r} * a")[1].p_value == approx(0.05)


def test_absorbed_effects_equal_dummies_and_predict():
    table = simulated()
    absorbed = iv(SPEC | {"effects": ["t"]}, table)
    dummies = iv(SPEC | {"x": ["a", "w", "C(t)"]}, table)
    assert absorbed["coefficients"].to_numpy() == approx(dummies["coefficients"].to_numpy()[1:3])
    assert absorbed["effects"].estimate.iloc[0] == approx(dummies["coefficients"].estimate["const"])
    one, other = (run("fit.predict", {}, table, fit=fit) for fit in (absorbed, dummies))
    assert list(one["predictions"].prediction) == approx(list(other["predictions"].prediction))
    check_window("panel.iv", SPEC | PANEL, table, end=2006)


def test_an_invalid_instrument_empties_the_set():
    ran = iv(SPEC | {"y": "y + 3 * z1"}, simulated())
    assert ran.summary["anderson_rubin_set"] == "empty"
    assert "appear invalid" in " ".join(ran.findings)


def test_what_cannot_be_computed_is_said():
    table = simulated()
    ran = iv(SPEC | {"instruments": ["z1", "z2", "z1 + z2"], "cluster": "t"}, table)
    assert ran["dropped_terms"].reason.to_dict() == {"z1 + z2": "collinear"}
    assert {"terms_dropped", "few_clusters"} <= set(ran.warnings)
    ran = iv(SPEC | {"y": "2 * a - w"}, table)
    assert "perfect_fit" in ran.warnings
    assert ran["coefficients"].std_error.isna().all()
    ran = iv(SPEC | {"instruments": ["a + w"]}, table)
    assert ran.summary["kleibergen_paap_f"] is None
    assert "wu_hausman" in ran.warnings["test_skipped"]
    two = table.assign(half=table.id % 2)
    spec = SPEC | {"cluster": "half", "instruments": ["z1", "z2", "z3"]}
    assert "anderson_rubin_set" not in iv(spec, two).summary
    assert refused(spec | {"method": "gmm"}, two).code == "singular_covariance"


def test_the_warnings_of_absorbed_effects(monkeypatch):
    table = simulated().assign(region=lambda t: t.id // 10, band=lambda t: t.t // 4)
    ran = iv(SPEC | {"effects": ["id", "region"], "cluster": ["region", "band"]}, table)
    assert {"effects_not_unique", "covariance_adjusted"} <= set(ran.warnings)
    countries = pd.DataFrame({"country": range(39), "area": 1.0})
    ran = iv(SPEC | {"origin": "id", "destination": "t"}, table, countries=countries)
    assert "2000" in ran.warnings["unmatched_countries"]
    monkeypatch.setattr(absorb, "dummy_rank", lambda sets: Rank(40, exact=False))
    assert "upper bound" in iv(SPEC | PANEL, table).warnings["approximate_df"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"endogenous": ["a", "w"], "instruments": ["z1"]}, "too few `instruments`"),
        ({"instruments": ["id"], "entity": "id"}, "'id' went as absorbed"),
        ({"instruments": ["w"]}, "outside the equation"),
        ({"endogenous": ["b"]}, "must also be in `x`"),
    ],
)
def test_refusals(change, cause):
    assert cause in refused(SPEC | change, simulated()).detail


@pytest.mark.slow
def test_the_set_covers_under_weak_instruments_where_the_interval_does_not():
    covered = []
    for seed in range(400):
        ran = iv(SPEC, simulated(seed, strength=0.03))
        pieces = ran["anderson_rubin"].astype(float) if "anderson_rubin" in ran else None
        in_set = pieces is not None and (~(pieces.ci_lower > 1) & ~(pieces.ci_upper < 1)).any()
        wald = ran["coefficients"].loc["a"]
        covered.append((in_set, wald.ci_lower <= 1 <= wald.ci_upper))
    robust, usual = np.sum(covered, axis=0)
    assert stats.binomtest(robust, 400, 0.95).pvalue > 0.01
    assert usual < 0.85 * 400

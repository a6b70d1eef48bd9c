"""The catalogue entry of `dsge.solve`."""

from schemas.catalogue import Role
from schemas.figures import Bars, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.dsge import entries
from services.models.dsge.solve.report import REPORT
from services.models.dsge.solve.spec import SolveSpec

_NEW_KEYNESIAN = """\
var x pi i u;
varexo e;
parameters beta kappa phi rho;
beta = 0.99; kappa = 0.1; phi = 1.5; rho = 0.6;
model(linear);
x = x(+1) - (i - pi(+1));
pi = beta*pi(+1) + kappa*x + u;
i = phi*pi;
u = rho*u(-1) + e;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(irf=12) x pi i;
"""
_SCENARIOS = [{"name": "taylor"}, {"name": "hawk", "parameters": {"phi": 3}}]
_VARIABLE = {"variable": "A variable of the model."}
_RUN_TABLES = {
    "runs": entries.table(
        "Runs",
        {},
        command="The file's command; null if it has none.",
        order="The order of the `_higher` tables; null for a path.",
        pruning="Whether they are of the pruned system; null for a path.",
        loss="The policy maker's, under `discretionary_policy` and `osr`.",
    ),
    "policy_higher": entries.table(
        "Policy rules, terms of higher order",
        _VARIABLE | {"term": "Terms of `policy` joined by `*`; `const` is the risk correction."},
        coefficient="That of the whole monomial, to be added to `policy`. A single factor is the "
        "risk correction to a slope. Zeros are left out.",
    ),
    "moments_higher": entries.table(
        "Moments of higher order",
        _VARIABLE,
        mean="The mean to second order.",
        std_dev="Unfiltered. At order 2 it is of first order, or with pruning exact for the "
        "pruned system. Null at order 3.",
        variance="Its square.",
        stochastic_steady_state="Where the rule comes to rest when no shock occurs.",
    ),
    "irf_higher": entries.table(
        "Impulse responses of higher order",
        vocabulary.IRF.keys,
        value="The path after the impulse of `irf`, less the stochastic steady state.",
    ),
    "paths": entries.table(
        "Paths",
        {
            "kind": "`perfect_foresight`, `occbin`, `occbin_linear`, `forecast` or "
            "`conditional_forecast`.",
            "variable": "A variable or a shock.",
            "period": "0 is the starting state.",
        },
        value="Its level.",
        lower="The lower end of a forecast's band.",
        upper="The upper end.",
    ),
    "regimes": entries.table(
        "Periods in which a constraint binds",
        {"constraint": "One of `occbin_constraints`.", "period": "From 1."},
        binds="1 if it binds, else 0.",
    ),
}

MODEL = Model(
    name="dsge.solve",
    title="DSGE model from a Dynare file",
    description="Reads a Dynare `.mod` file and carries out its commands: the steady state, policy "
    "rules, responses and moments up to third order, perfect foresight, occasionally binding "
    "constraints, forecasts and optimal policy, for one scenario or several.",
    spec=SolveSpec,
    example=lambda: {"spec": {"source": _NEW_KEYNESIAN, "scenarios": _SCENARIOS}},
    report=REPORT,
    roles={"main": Role(description="Series to compare moments with, by period.", required=False)},
    summary=entries.SUMMARY | {"n_obs": "The complete rows behind the moments of the data."},
    tables=entries.TABLES
    | {
        "moment_comparison": entries.table(
            "Moments of the model and of the data",
            {"variable": "A key of `observed`. The first is the reference."},
            model_std_dev="The theoretical standard deviation.",
            data_std_dev="That of the data's complete rows, with divisor n - 1.",
            model_relative_std_dev="Over that of the reference.",
            data_relative_std_dev="The same in the data.",
            model_correlation="With the reference.",
            data_correlation="The same in the data.",
        )
    }
    | _RUN_TABLES,
    figures=[
        *entries.FIGURES,
        Bars(
            title="Standard deviations of the model and of the data",
            table="moment_comparison",
            x="variable",
            y=["model_std_dev", "data_std_dev"],
            facets=["scenario"],
        ),
        Lines(
            title="Impulse responses of higher order",
            table="irf_higher",
            x="horizon",
            y=["value"],
            facets=["response", "shock"],
            series=["scenario"],
            baseline=0,
        ),
        Lines(
            title="Paths",
            table="paths",
            x="period",
            y=["value"],
            lower="lower",
            upper="upper",
            facets=["variable"],
            series=["scenario", "kind"],
        ),
        Lines(
            title="Periods in which a constraint binds",
            table="regimes",
            x="period",
            y=["binds"],
            facets=["constraint"],
            series=["scenario"],
        ),
    ],
    warnings=entries.WARNINGS
    | {
        "scenario_unsolved": "A scenario has no unique solution, so it appears only in "
        "`determinacy` and `eigenvalues`. If none has one, the job fails.",
        "implausible_calibration": "A preset's shares do not add up, or a level is out of range.",
        "higher_order_skipped": "Some `_higher` tables cannot be given; the detail says why.",
    },
    conventions=[
        "`policy`, `irf` and `moments` are always of first order. `stoch_simul` without `order` "
        "means 2, as in Dynare, and then fills the `_higher` tables too.",
        "Impact is horizon 0, and responses run to `horizon` inclusive. Dynare calls impact 1 and "
        "stops one period sooner.",
        "Responses and decompositions use the lower Cholesky factor of the shocks' covariance in "
        "the order of `varexo`. Shocks without variance are left out.",
        "Moments are theoretical, also when the file sets `periods`. Filtered ones integrate the "
        "spectrum over 4,096 frequencies, where Dynare takes 512.",
        "The data's Hodrick-Prescott trend runs over the calendar, so that the periods on either "
        "side of a gap are not taken for neighbours.",
        "A variable in `predetermined_variables` has end-of-period dates, as in Dynare.",
        "Each `stoch_simul` is solved with the parameters and shocks in force at its line, and "
        "inherits the options of those before it. The summary is of the first that has a solution.",
        "Without `steady_state_model` the steady state is always solved for, whether or not the "
        "file says `steady`. A variable that a unit root leaves free keeps its guess.",
    ],
    references=[
        entries.BLANCHARD_KAHN,
        entries.KLEIN,
        "Villemot (2011), Solving rational expectations models at first order: what Dynare does, "
        "Dynare Working Papers 2.",
        "Andreasen, Fernandez-Villaverde and Rubio-Ramirez (2018), The pruned state-space system "
        "for non-linear DSGE models, Review of Economic Studies 85.",
        "Guerrieri and Iacoviello (2015), OccBin: a toolkit for solving dynamic models with "
        "occasionally binding constraints easily, Journal of Monetary Economics 70.",
        "Torki and Sanizadeh (2023), An open-economy DSGE model for the effect of monetary policy "
        "on Iran's macro variables (in Persian), The Economic Research 23(1).",
    ],
)

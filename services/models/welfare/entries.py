"""Words, tables and example data that the welfare models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from services.models.core.contract.vocabulary import (
    BORDERS_ROLE,
    ESTIMATE,
    INFERENCE,
    INTERVAL,
    OUTLINES,
    inline,
)

ROLES = {"main": Role(description="A survey, with a row for each household or person.")}
MAPPED_ROLES = ROLES | {"borders": BORDERS_ROLE}
GROUP_OUTLINES = OUTLINES.model_copy(update={"keys": {"group": "A group of `map_by`."}})
SIZE = {"n_obs": "The rows used.", "population": "The sum of `weight` times `size`."}
DESIGN = SIZE | {
    "n_strata": "The strata.",
    "n_clusters": "The clusters.",
    "df_inference": "Clusters less strata, which serves every group.",
}
LINE = {
    "line": "The poverty line; null if each row has its own.",
    "calorie_intercept": "a, in the regression behind a calorie line.",
    "calorie_slope": "Its b.",
    "calorie_requirement": "The weighted mean of the requirement.",
}
GROUP = {"by": "A column of `by`, or `all`.", "group": "Its value as text, or `all`."}
MEASURED = ESTIMATE | INTERVAL | {"n_obs": "The rows behind it."}
SLICE = {"quantile": "A slice of the population; 1 is the poorest."}
CURVE = {
    "population_share": "The share of the population in it and the poorer slices.",
    "cumulative_share": "Their share of the total.",
}
DESIGN_WARNINGS = {
    "single_cluster_stratum": "A stratum has one cluster, whose squared total stands in for its "
    "variance.",
    "single_cluster_group": "A group, or the part of it that a figure uses, lies in one cluster. "
    "Its errors, and the tests of its differences, are null.",
}
ZERO_WEIGHTS = "A row whose `weight` or `size` is 0 is dropped, and counts in no cluster."
CONVENTIONS = [
    "Errors are linearized for a stratified cluster sample, with no finite-population factor, as "
    "in Stata's `svy` and R's `survey`. A group keeps every cluster, and intervals use t on "
    "clusters less strata. A stratum with one cluster is centred on 0, as with `lonely.psu = "
    '"adjust"`.',
    "`bootstrap` draws one cluster fewer than each stratum has, computes everything again, and "
    "gives the standard deviation and the percentile interval.",
    ZERO_WEIGHTS,
]
QUANTILE = (
    "A quantile is the least y whose cumulative weight reaches p, or its mean with the next if "
    "that weight is exactly p, as in Stata and Eurostat."
)
RAO_WU = (
    "Rao and Wu (1988), Resampling inference with complex survey data, Journal of the American "
    "Statistical Association 83."
)


def headline(**meanings: str) -> dict[str, str]:
    """The summary's main figures, each followed by its error."""
    summary: dict[str, str] = {}
    for name, meaning in meanings.items():
        summary |= {name: meaning, f"{name}_std_error": "Its standard error."}
    return summary


def measure_tables(keys: dict[str, str]) -> dict[str, TableInfo]:
    """The tables of poverty by group, and of the differences between groups."""
    shares = {
        "n_poor": "The poor among those rows.",
        "population_share": "The group's share of the population.",
        "contribution": "Its share of the whole sample's measure.",
    }
    test = {name: INFERENCE[name] for name in ("estimate", "std_error", "statistic", "p_value")}
    return {
        "measures": TableInfo(title="Poverty", keys=GROUP | keys, columns=MEASURED | shares),
        "differences": TableInfo(
            title="Differences between groups",
            keys=GROUP | keys,
            columns={"reference": "The column's first group, which is subtracted."} | test,
        ),
    }


def simulated_survey(**spec: Any) -> dict[str, Any]:
    """A job on 400 households in 40 villages, where the rural and the large ones are poorer."""
    rng = np.random.default_rng(1399)
    village = np.repeat(np.arange(1, 41), 10)
    rural, members = village > 24, rng.integers(1, 8, 400)
    standing = (
        rng.normal(0, 0.2, 41)[village] - 0.4 * rural - 0.08 * members + rng.normal(0, 0.4, 400)
    )
    food, housing, other = members * np.exp(
        4.5 + np.outer([0.6, 1, 1.5], standing) + rng.normal(0, 0.3, (3, 400))
    )
    survey = inline(
        area=np.where(rural, "rural", "urban"),
        village=village,
        members=members,
        food=food,
        housing=housing,
        other=other,
        schooling=np.clip(11 + 4 * standing + rng.normal(0, 3, 400), 0, 18).astype(int),
        piped_water=(standing + rng.normal(0, 0.5, 400) > -1.1).astype(int),
    )
    return {"data": {"main": survey}, "spec": spec | {"size": "members"}}


SPENDING = {"y": "food + housing + other", "equivalence_scale": "per_capita"}
SAMPLED = {"strata": "area", "cluster": "village", "by": ["area"]}

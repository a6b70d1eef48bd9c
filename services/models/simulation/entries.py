"""The catalogue's account of the tables that the runner builds."""

from schemas.catalogue import TableInfo
from services.models.core.contract.vocabulary import INFERENCE

SCENARIO = {"scenario": "Its name."}
COUNTS = {"n_scenarios": "Scenarios.", "n_replications": "Runs of each."}
OVER_RUNS = {
    "mean": "Over the runs.",
    "median": "Over the runs.",
    "lower": "The lower edge of the band that holds `confidence` of the runs.",
    "upper": "Its upper edge.",
}
PAIRED = INFERENCE | {
    "p_value": "Two-sided, against 0; null if the difference is the same in every run.",
    "n_replications": "The runs that have both values.",
}
COMMON_NUMBERS = (
    "Run r draws from the same random stream in every scenario, so differences are paired, and "
    "adding a scenario or a run leaves the others unchanged."
)


def paths(variables: str) -> TableInfo:
    """The table `paths`, given what its variables are."""
    keys = SCENARIO | {"variable": variables, "period": "0 is the starting state."}
    return TableInfo(title="Paths", keys=keys, columns=OVER_RUNS)


def outcomes(measures: str) -> dict[str, TableInfo]:
    """The tables `outcomes` and `differences`, given what their measures are."""
    keys = SCENARIO | {"measure": measures}
    return {
        "outcomes": TableInfo(title="Outcomes", keys=keys, columns=OVER_RUNS),
        "differences": TableInfo(
            title="Paired differences between scenarios",
            keys=keys,
            columns={"reference": "The first scenario, which is subtracted."} | PAIRED,
        ),
    }

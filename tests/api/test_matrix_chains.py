"""One model's matrix as the next one's data, through the service."""

import pandas as pd
import pytest

from tests.support.economies import COMPLETE, LAYOUT, labelled, national_table, regional_accounts
from tests.support.jobs import problem
from tests.support.matrices import close


def frame(result, name):
    table = result["tables"][name]
    return pd.DataFrame(table["rows"]).set_index(table["keys"])


def run(api, model, spec, **data):
    sources = {
        role: given if isinstance(given, dict) else api.upload(labelled(given))
        for role, given in data.items()
    }
    return api.run({"model": model, "data": sources, "spec": spec})


@pytest.fixture(scope="module")
def regionalized(embedded):
    table = national_table()
    table.loc["s2", "investment"] *= -0.2
    table.loc["s2", "households"] += (
        national_table().investment["s2"] - table.investment["s2"] + 0.1
    )
    spec = {"layout": LAYOUT, "method": "charm_ras"}
    return run(embedded.api, "io.regionalize", spec, main=table, region=regional_accounts(table))


def test_a_national_table_goes_through_charm_ras_into_the_two_region_model(embedded, regionalized):
    hub = {"name": "hub", "region": "region", "transport_cut": 0.1}
    spec = {"transport": "s0", "increasing_returns": "s1", "complete": COMPLETE, "scenarios": [hub]}
    source = {"result": regionalized["id"], "table": "sam"}
    result = run(embedded.api, "cge.two_region", spec, sam=source)
    sam = frame(result, "sam")
    close(sam.sum(axis=1), sam.sum(axis=0), 1e-7)
    assert sam.loc["region:s2", "region:inventory"] < 0
    assert result["summary"]["benchmark_error"] < 1e-9
    close(frame(result, "macro").walras_residual, 0)
    accounts = regional_accounts(national_table())
    close(
        sam.loc[["region:labour", "region:capital"]].sum().filter(like="region:s"),
        accounts.value_added.to_numpy(),
    )
    origin = result["provenance"]["data"]["sam"]
    assert origin["lineage"] == regionalized["provenance"]["data"]


def test_the_two_region_table_is_an_input_output_table(embedded, regionalized):
    layout = {name: name for name in ("imported_inputs", "taxes", "value_added", "output")}
    source = {"result": regionalized["id"], "table": "table"}
    result = run(embedded.api, "io.leontief", {"layout": layout}, main=source)
    assert result["warnings"] == []
    close(result["summary"]["total_output"], regionalized["summary"]["total_output"])


def test_a_table_that_is_refused_runs_once_it_is_balanced(embedded):
    api, table = embedded.api, national_table().drop(["jobs", "co2", "output"]).fillna(0)
    table["imports"] *= -1
    totals = {"row_totals": table.sum(axis=1), "column_totals": table.sum(axis=0)}
    table.loc["s1", "s3"] *= 4
    spec = {"layout": LAYOUT | {"employment": None, "satellites": [], "output": None}}
    request = {"model": "io.leontief", "data": {"main": api.upload(labelled(table))}, "spec": spec}
    assert api.job(api.submit(request), wait=30)["error"]["code"] == "unbalanced_table"
    balanced = run(api, "io.balance", {}, main=table, **totals)
    result = run(api, "io.leontief", spec, main={"result": balanced["id"], "table": "table"})
    assert result["warnings"] == []
    close(result["summary"]["total_output"], national_table().loc["output"].sum())
    assert result["provenance"]["data"]["main"]["lineage"] == balanced["provenance"]["data"]
    request["data"]["main"] = {"result": balanced["id"], "table": "sam"}
    problem(api.post("/v1/jobs", json=request), 422)

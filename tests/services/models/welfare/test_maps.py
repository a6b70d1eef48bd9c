import pandas as pd
import shapely

from tests.support.borders import squares
from tests.support.models import refusal, run


def test_poverty_is_mapped_by_the_chosen_grouping():
    main = pd.DataFrame({"y": range(1, 9), "sex": list("fm") * 4, "region": [1, 1, 2, 2] * 2})
    spec, borders = {"y": "y", "line": 4, "by": ["sex", "region"]}, squares([2, 1], 2)
    ran = run("welfare.poverty", spec | {"map_by": "region"}, main, borders=borders)
    assert shapely.from_wkt(ran["outlines"].geometry["1"]).bounds == (1, 0, 2, 1)
    assert ran.result.figures[-1].where == {"by": ["region"], "measure": ["headcount"]}
    assert "`by`" in refusal("welfare.poverty", spec | {"by": []}, main, borders=borders).detail

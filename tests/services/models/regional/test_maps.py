import numpy as np
import pandas as pd
import pytest
import shapely

from services.models.core.contract.output import grid
from tests.support.borders import squares
from tests.support.models import run


@pytest.mark.parametrize(
    ("model", "item"), [("regional.shift_share", "sector"), ("regional.complexity", "product")]
)
def test_each_region_gets_its_own_outline(model, item):
    main = pd.DataFrame(grid(region=list("abcd"), item=list("uvwxyz"), year=[2010, 2020]))
    main["jobs"] = np.random.default_rng(0).uniform(1, 100, len(main))
    spec = {"entity": "region", item: "item", "time": "year", "y": "jobs"}
    ran = run(model, spec, main, borders=squares("dcba", 4))
    west = {
        name: shapely.from_wkt(text).bounds[0] for name, text in ran["outlines"].geometry.items()
    }
    assert west == {"d": 0, "c": 1, "b": 2, "a": 3}
    assert ran.result.figures[-1].kind == "map"

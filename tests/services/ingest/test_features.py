import io
import json
import zipfile

import pytest
import shapefile
import shapely

from schemas.errors import InputError
from schemas.limits import Limits
from services.ingest.reader import read_file
from services.ingest.reading import Reading

SHELL = [[0, 0], [0, 3], [3.123456789012345, 3], [3, 0], [0, 0]]
HOLE = [[1, 1], [2, 1], [2, 2], [1, 1]]


def geojson(geometry=None):
    geometry = geometry or {"type": "Polygon", "coordinates": [SHELL, HOLE]}
    feature = {"type": "Feature", "properties": {"name": "قم", "code": "25"}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()


def zipped(kinds=("shp", "shx", "dbf", "cpg")):
    parts = {kind: io.BytesIO() for kind in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding="cp1256") as layer:
        layer.field("name", "C")
        layer.field("code", "C")
        layer.poly([SHELL, HOLE])
        layer.record("قم", "25")
    parts["cpg"] = io.BytesIO(b"1256")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for kind in kinds:
            archive.writestr(f"maps/Iran.{kind}", parts[kind].getvalue())
    return packed.getvalue()


@pytest.mark.parametrize("make", [geojson, zipped])
def test_a_feature_is_a_row_with_its_text_and_its_exact_coordinates(make):
    (row,) = read_file(make(), Reading(Limits())).arrow.to_pylist()
    assert shapely.from_wkt(row.pop("geometry")).equals_exact(shapely.Polygon(SHELL, [HOLE]), 0)
    assert row == {"name": "قم", "code": "25"}
    with pytest.raises(InputError, match="max_vertices"):
        read_file(make(), Reading(Limits(max_vertices=8)))


def test_broken_borders_are_refused():
    for content, cause in (
        (geojson({"type": "Polygon", "coordinates": [[[0, 0], ["x"]]]}), "Feature 1"),
        (zipped(["shp"]), "dbf"),
        (zipped(["shp", "dbf"]), "encoding"),
    ):
        with pytest.raises(InputError, match=cause):
            read_file(content, Reading(Limits()))

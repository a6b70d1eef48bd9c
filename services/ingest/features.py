"""Borders in GeoJSON or a zipped shapefile: a row for each feature, with its geometry as WKT."""

import io
import struct
import zipfile
from collections.abc import Sequence
from typing import Any

from schemas.errors import TooLargeError
from services.ingest.reading import Reading, unreadable

GEOMETRY = "geometry"

Feature = tuple[dict[str, Any], Any]
"""Its properties, and its geometry as GeoJSON has it."""


def is_geojson(document: Any) -> bool:
    """Whether a JSON document is a feature, or a collection of them (RFC 7946)."""
    if not isinstance(document, dict):
        return False
    if document.get("type") == "FeatureCollection":
        return isinstance(document.get("features"), list)
    return document.get("type") == "Feature" and GEOMETRY in document


def geojson_records(document: dict[str, Any], reading: Reading) -> list[dict[str, Any]]:
    """A record for each feature. Its `id` is kept, unless a property has that name."""
    listed = document["features"] if document["type"] == "FeatureCollection" else [document]
    features = []
    for number, feature in enumerate(listed, start=1):
        properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            raise unreadable(f"Feature {number} of the GeoJSON is no object with `properties`.")
        identifier = {"id": feature["id"]} if "id" in feature else {}
        features.append((identifier | properties, feature.get(GEOMETRY)))
    return _records(features, reading)


def shapefile_records(content: bytes, reading: Reading) -> list[dict[str, Any]]:
    """A record for each shape of the zip's member that the report names, with its `.dbf` row."""
    import shapefile

    try:
        parts = _shapefile_parts(zipfile.ZipFile(io.BytesIO(content)), reading)
        declared = parts.get("cpg", b"").decode("ascii", "ignore").strip()
        declared = declared.removeprefix("ANSI ")
        encoding = reading.options.encoding or declared or "utf-8"
        with shapefile.Reader(
            shp=io.BytesIO(parts["shp"]),
            dbf=io.BytesIO(parts["dbf"]),
            encoding=f"cp{encoding}" if encoding.isdecimal() else encoding,
        ) as layer:
            reading.require_size(len(layer), len(layer.fields))
            rows = layer.iterRecords(deleted_as_None=True)
            features = [
                (row.as_dict(date_strings=True), shape.__geo_interface__ if shape.points else None)
                for shape, row in zip(layer.iterShapes(), rows, strict=True)
                if row is not None
            ]
    except (
        shapefile.ShapefileException,
        struct.error,
        zipfile.BadZipFile,
        LookupError,
        ValueError,
    ) as error:
        raise unreadable(
            f"The shapefile cannot be read: {str(error)[:200]}. If its text is not UTF-8, give "
            "`encoding`."
        ) from None
    return _records(features, reading)


def _shapefile_parts(archive: zipfile.ZipFile, reading: Reading) -> dict[str, bytes]:
    """The files that share the member's name, by their extension."""
    stem = str(reading.report.member).lower().removesuffix("shp")
    entries = {entry.filename.lower(): entry for entry in archive.infolist()}
    found = {kind: entries[stem + kind] for kind in ("shp", "dbf", "cpg") if stem + kind in entries}
    if "dbf" not in found:
        raise unreadable("The zip lacks the shapefile's .dbf, which names its regions. Add it.")
    size = sum(entry.file_size for entry in found.values())
    reading.limits.require("max_unpacked_bytes", size, "bytes once unpacked", TooLargeError)
    # A vertex takes 16 bytes, or up to 32 with a height and a measure.
    reading.limits.require("max_vertices", found["shp"].file_size // 32, "vertices")
    return {kind: archive.read(entry) for kind, entry in found.items()}


def _records(features: Sequence[Feature], reading: Reading) -> list[dict[str, Any]]:
    import shapely

    records, vertices = [], 0
    for number, (properties, geometry) in enumerate(features, start=1):
        if GEOMETRY in properties:
            raise unreadable(f"Feature {number} has a property named `{GEOMETRY}`. Rename it.")
        try:
            shape = None if geometry is None else shapely.geometry.shape(geometry)
        except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError):
            raise unreadable(
                f"Feature {number} has a malformed geometry. Check its type and its coordinates."
            ) from None
        vertices += shapely.get_num_coordinates(shape)
        reading.limits.require("max_vertices", vertices, "vertices")
        records.append(properties | {GEOMETRY: shapely.to_wkt(shape, rounding_precision=-1)})
    return records

"""Naming the formats that a file turns out to be in, where another was wanted."""

import re

from podway._base import InputError

_SAVE_TABLE = "Podway does not read it. Save it as xlsx or CSV"
_SAVE_GEODATA = "Podway does not read it. Save it as GeoPackage or GeoJSON"
_UNPACK = "Podway does not read it. Unpack it, or pack it as zip"
_ELSEWHERE = "That is not what is asked for here"
# How each starts, what it is, and what to do.
_STARTS = [
    (rb"\xd0\xcf\x11\xe0", "an old Excel file, or has a password", _SAVE_TABLE),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", _SAVE_TABLE),
    (rb"ARROW1\x00", "an Arrow or Feather file", _SAVE_TABLE),
    (rb"%PDF-", "a PDF document", _SAVE_TABLE),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", _SAVE_TABLE),
    (rb"\$FL[23]@", "an SPSS file", _SAVE_TABLE),
    (rb"<stata_dta>", "a Stata file", _SAVE_TABLE),
    (rb"\x03\x00\$B|\$B[IKL]", "a binary Visum matrix", "Podway does not read it. Save it as $O, $V or OMX"),
    (rb"(\xef\xbb\xbf)?\$VISION", "a Visum network or attribute file", _SAVE_TABLE),
    (rb"fgb\x03", "a FlatGeobuf file", _SAVE_GEODATA),
    (rb"(?s).{0,200}<kml", "a KML file", _SAVE_GEODATA),
    (rb"(?s).{0,200}<gpx", "a GPX file", _SAVE_GEODATA),
    (rb"(?s).{0,200}<(\w+:)?FeatureCollection", "a GML file", _SAVE_GEODATA),
    (rb"II\*\x00|MM\x00\*", "a TIFF picture or raster", "Podway does not read it. Save its cells as points in CSV"),
    (rb"\xff\xe0\x04o5[mc]2", "an o5m file", "Podway does not read it. Convert it to .osm.pbf"),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed by Zstandard", _UNPACK),
    (rb"(?s).{257}ustar", "a tar archive", _UNPACK),
    (rb"\x00\x00\x27\x0a", "a shapefile", _ELSEWHERE),
    (rb"SQLite format 3", "a GeoPackage or another SQLite database", _ELSEWHERE),
    (rb"\x89HDF", "an OMX or another HDF5 file", _ELSEWHERE),
    (rb"(?s).{0,20}\x09OSMHeader", "an OpenStreetMap extract", _ELSEWHERE),
    (rb"PK\x03\x04", "a zip archive or a workbook", _ELSEWHERE),
]
# Zip archives, by how the name of a member ends.
_MEMBERS = [
    ("content.xml", "an OpenDocument file", _SAVE_TABLE),
    ("workbook.bin", "a binary Excel workbook", _SAVE_TABLE),
    (".iwa", "an Apple Numbers file", _SAVE_TABLE),
    ("word/document.xml", "a Word document", _SAVE_TABLE),
    (".kml", "a KMZ file", _SAVE_GEODATA),
    (".gdbtable", "a file geodatabase", _SAVE_GEODATA),
    ("scenario.json", "a Podway scenario", _ELSEWHERE),
]


def refuse_known_format(name: str, data: bytes) -> None:
    """Refuse, by the name of its format, a file that is about to be read as plain text and is none."""
    for start, what, advice in _STARTS:
        if re.match(start, data):
            raise InputError(f"{name} is {what}. {advice}.")


def refuse_known_archive(name: str, members: list[str]) -> None:
    """Refuse a zip archive that is another program's document."""
    for ending, what, advice in _MEMBERS:
        if any(member.lower().endswith(ending) for member in members):
            raise InputError(f"{name} is {what}. {advice}.")

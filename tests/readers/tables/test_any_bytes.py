"""Whatever the bytes, reading ends in a table or in damcalc's own error."""

import gzip
import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import damcalc
from damcalc.errors import InputError
from damcalc.readers.safe import OLE_SIGNATURE
from damcalc.writers.tables import write_csv
from tests.readers.tables.forms import FORMS, read, texts, unzipped, zipped

ROWS = [
    ["ID", "Name", "Type", "Year", "Latitude", "Longitude", "PGA 2% in 50 yr"],
    ["007", 'Lévis, "upper"', "Earth", 1950, 46.8, -71.2, 0.32],
    ["008", "Alder", "Arch", None, 49.2, -123.1, 0.37],
]
SAMPLES = {name: save(ROWS) for name, save in FORMS.items()}
PIECES = [
    *(b"", b"\0", b"\xff", b'"', b"'", b",", b";", b"\n", b"\r", b"-", b"0", b"99999", b"1e999", b"\xc2\xb2"),
    *(
        b"<",
        b">",
        b"/>",
        b"&#0;",
        b"<c/>",
        b"<v>x</v>",
        b' t="d"',
        b' s="9"',
        b"[",
        b"{",
        b"null",
        b"\\ud800",
    ),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 4), st.sampled_from(PIECES) | st.binary(max_size=4)),
    min_size=1,
    max_size=3,
)


def edited(data, edits, keep_length=False):
    for share, cut, piece in edits:
        at = share * 7919 % max(len(data), 1)
        data = data[:at] + piece + data[at + (len(piece) if keep_length else cut) :]
    return data


def use(folder, content):
    """Read every column both ways, rank the dams and write them."""
    with suppress(InputError):
        table = read(folder, content)
        assert len(texts(table)) == len(table) + 1 or not table.headers
        for column in range(len(table.headers)):
            with suppress(InputError):
                assert len(table.require_numbers(column)) == len(table)
        ranking = damcalc.rank_dams(table)
        assert sorted(ranking.row) == list(range(1, len(table) + 1))
        write_csv(ranking, folder / "out.csv")


STARTS = [b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"PK\x03\x04", OLE_SIGNATURE, b'{"', b"sep=", b"#"]


@given(st.sampled_from(STARTS), st.binary(max_size=200))
def test_arbitrary_bytes(tmp_path, start, rest):
    use(tmp_path, start + rest)


@given(st.text("ab1.,;|\t \"'=#()\r\n\x0c\u2028", max_size=60), st.booleans())
def test_arbitrary_text(tmp_path, text, packed):
    use(tmp_path, gzip.compress(text.encode()) if packed else text)


@pytest.mark.parametrize(
    "name", ["plain.csv", "french.csv", "unicode.txt", "packed.zip", "old.xls", "points.geojson"]
)
@given(edits=EDITS)
def test_mutated_files(tmp_path, name, edits):
    use(tmp_path, edited(SAMPLES[name], edits, keep_length=name.endswith((".zip", ".xls"))))


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("shared.xlsx", ["xl/worksheets/sheet1.xml"]),
        (
            "shared.xlsx",
            ["xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml", "xl/styles.xml"],
        ),
        ("open.ods", ["content.xml"]),
    ],
)
@given(data=st.data(), edits=EDITS)
def test_mutated_parts_of_workbooks(tmp_path, name, parts, data, edits):
    members, part = unzipped(SAMPLES[name]), data.draw(st.sampled_from(parts))
    use(tmp_path, zipped(members | {part: edited(members[part], edits)}))


KEYS = st.sampled_from(["type", "geometry", "geometries", "coordinates", "properties", "name", "code", "id"])
KINDS = st.sampled_from(["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3) | KINDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@given(VALUES | st.fixed_dictionaries({"type": KINDS, "coordinates": VALUES}), VALUES, VALUES)
def test_arbitrary_geojson(tmp_path, geometry, value, system):
    properties = {"Name": value, "Type": "Earth", "Year": value, "PGA 2% in 50 yr": 0.3}
    features = [{"type": "Feature", "geometry": geometry, "properties": properties}, value]
    use(tmp_path, json.dumps({"features": features, "crs": system}))

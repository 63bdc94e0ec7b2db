import pytest
from formats.samples import areas, gdal_file, read, values, wkts

from dcelkit.features.crs import WGS84
from dcelkit.formats.reading import read_layer
from dcelkit.support.errors import InputError

RING = "<LinearRing><coordinates>{}</coordinates></LinearRing>"
FIELD = (
    f"<Polygon><outerBoundaryIs>{RING.format('0,0,0 4,0,0 4,4,0 0,4,0')}</outerBoundaryIs>"
    f"<innerBoundaryIs>{RING.format('1, 1  2, 1 2,2 1,2 1,1')}</innerBoundaryIs></Polygon>"
)
DOCUMENT = f"""<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document xsi:schemaLocation="undeclared">
<Schema id="s"><SimpleField name="tons" type="double"/><SimpleField name="n" type="int"/></Schema>
<Placemark><name>Müller</name><description><![CDATA[<b>x</b>]]></description><ExtendedData>
  <Data name="zip"><displayName>Z</displayName><value>01067</value></Data>
  <SchemaData><SimpleData name="tons">1.5</SimpleData><SimpleData name="n">3</SimpleData>
  </SchemaData></ExtendedData>{FIELD}</Placemark>
<Placemark><ExtendedData><farm:soil>loam</farm:soil></ExtendedData>
  <TimeStamp><when>2024-02-29</when></TimeStamp>
  <MultiGeometry><LineString><coordinates>0,0 1,1,0</coordinates></LineString>
  <Point><coordinates>5,6</coordinates></Point></MultiGeometry></Placemark>
</Document></kml>"""


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "windows-1252", "GBK"])
def test_extended_data_and_shapes(encoding, said):
    layer = read(DOCUMENT.replace("UTF-8", encoding).encode(encoding), "a.kml", points=None)
    assert list(layer.table.columns) == ["Name", "Description", "zip", "tons", "n", "soil", "when"]
    assert [list(row.values()) for row in layer.table.records()] == [
        ["Müller", "<b>x</b>", "01067", 1.5, 3, None, None],
        ["", "", None, None, None, "loam", "2024-02-29"],
    ]
    assert areas(layer)[0] == 15 and layer.crs == WGS84 and not said()
    assert wkts(layer)[1] == "GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), POINT (5 6))"


def test_address_id_and_repeated_data_are_kept(said):
    data = "".join(f'<Data name="d"><value>{value}</value></Data>' for value in (1, 2, 2))
    first = f"<address>1 Main</address><ExtendedData>{data}</ExtendedData>{FIELD}"
    text = f'<kml><Placemark id="p1">{first}</Placemark><Placemark>{FIELD}</Placemark></kml>'
    own = {"d": "1", "d_1": "2", "address": "1 Main", "id": "p1"}
    assert read(text, "a.kml").table.records() == [
        {"Name": "", "Description": "", **row} for row in (own, dict.fromkeys(own))
    ]
    assert "renamed 'd' to 'd_1'" in said()


@pytest.mark.parametrize(("url", "code"), [("#a", "01234"), ("#b", 1234), ("", "01234")])
def test_arrays_and_the_types_of_a_placemarks_own_schema(url, code):
    text = f"""<kml><Schema id="a"><SimpleField name="code" type="string"/>
    <gx:SimpleArrayField name="hr" type="int"/></Schema>
    <Schema id="b"><SimpleField name="code" type="int"/><SimpleField name="zip" type="int"/>
    </Schema>
    <Placemark><ExtendedData><Data name="zip"><value>01067</value></Data>
    <SchemaData schemaUrl="{url}"><SimpleData name="code">01234</SimpleData></SchemaData>
    </ExtendedData><gx:Track><gx:coord>0 0 0</gx:coord><gx:coord>1 1 0</gx:coord>
    <ExtendedData><SchemaData schemaUrl="#a"><gx:SimpleArrayData name="hr">
    <gx:value>1</gx:value><gx:value>23</gx:value></gx:SimpleArrayData></SchemaData></ExtendedData>
    </gx:Track></Placemark></kml>"""
    (row,) = read(text, "a.kml").table.records()
    assert (row["code"], row["zip"], row["hr"]) == (code, "01067", [1, 23])


def test_what_gdal_writes():
    layer = read_layer(gdal_file("a.kml", "KML"))
    assert values(layer, "Name") == ["a", "b"] and areas(layer) == [1, 1]


def test_folders_are_layers():
    folder = "<Folder><name>{}</name><Placemark><name>{}</name>" + FIELD + "</Placemark></Folder>"
    text = f"<kml>{folder.format('a', 1)}{folder.format('a', 2)}{folder.format('', 3)}</kml>"
    with pytest.raises(InputError, match=r"3 layers: a, a \(#2\), Layer #2"):
        read(text, "a.kml")
    assert values(read_layer("a.kml", layer="a (#2)"), "Name") == ["2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DOCUMENT[:-30], "cannot read it as KML"),
        (DOCUMENT.replace("5,6", "5;6"), "feature 1: coordinates must be numbers"),
        ("<kml><NetworkLink><Link><href>b.kml</href></Link></NetworkLink></kml>", "not followed"),
    ],
    ids=range(3),
)
def test_faults(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "a.kml")

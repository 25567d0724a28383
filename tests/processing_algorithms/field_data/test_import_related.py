"""Surveys, their redds and revisits in related tables."""

import shutil
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal, ogr, osr

from kit.running import refusal, run


def key(number):
    return f"{number:08x}-aaaa-4bbb-8ccc-0123456789ab"


def braced(number):
    return f"{{{key(number).upper()}}}"


SURVEYS = [
    {"globalid": braced(1), "Reach": "07", "SurveyDate": "2020-01-06", "at": (-124.5, 41.5)},
    {"globalid": braced(2), "Reach": "08", "SurveyDate": "2020-01-07", "at": (-124.6, 41.6)},
]
REDDS = [
    {"globalid": key(11), "parentglobalid": key(1), "Species": "coho", "at": (-124.1, 41.1)},
    {"globalid": key(12), "parentglobalid": key(1), "Species": "chum", "at": (-124.2, 41.2)},
]
REVISITS = [{"globalid": key(21), "parentglobalid": key(12), "check_date": "2020-01-16", "age": 2}]


def written(path, **tables):
    driver = ogr.GetDriverByName({".gpkg": "GPKG", ".gdb": "OpenFileGDB"}.get(path.suffix, "XLSX"))
    if not driver.TestCapability(ogr.ODrCCreateDataSource):
        pytest.skip("This GDAL cannot write the format.")
    data, crs = driver.CreateDataSource(str(path)), osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    for title, rows in tables.items():
        is_mapped = "at" in rows[0] and path.suffix != ".xlsx"
        layer = data.CreateLayer(
            title, *((crs, ogr.wkbPoint) if is_mapped else (None, ogr.wkbNone))
        )
        for number, row in enumerate(map(dict, rows)):
            place = row.pop("at", ())
            row.update({} if is_mapped else zip("xy", place))
            for field in () if number else row:
                layer.CreateField(ogr.FieldDefn(field))
            feature = ogr.Feature(layer.GetLayerDefn())
            for field, value in row.items():
                feature.SetField(field, str(value))
            if is_mapped:
                feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT ({} {})".format(*place)))
            layer.CreateFeature(feature)
    data.Destroy()
    return str(path)


def sightings(path, **parameters):
    rows = run("importobservations", INPUT=path, **parameters).OUTPUT
    return list(zip(rows.redd_id, rows.date, rows.species, (round(p.y, 6) for p in rows.geometry)))


@pytest.mark.parametrize("form", ["xlsx", "gpkg", "gdb", "zip", "part"])
def test_each_sighting_has_its_surveys_date_and_its_redds_place(form, tmp_path):
    name = f"export.{'gdb' if form in ('zip', 'part') else form}"
    path = written(tmp_path / name, Form_0=SURVEYS, nests_1=REDDS, again_2=REVISITS)
    if form == "zip":
        path = shutil.make_archive(str(tmp_path / "download"), "zip", tmp_path, name)
    elif form == "part":
        path = str(Path(path) / "gdb")
    assert sightings(path) == [
        (key(11), "2020-01-06", "coho", 41.1),
        (key(12), "2020-01-06", "chum", 41.2),
        (key(12), "2020-01-16", "chum", 41.2),
    ]


def test_a_redd_with_all_its_sightings_in_another_table_is_not_one_more(tmp_path):
    redds = [{"GlobalID": key(1), "flag_no": "A", "species": "coho", "at": (-124.1, 41.1)}]
    seen = [{"link": braced(1), "date": f"2020-01-0{age}", "age": age} for age in (1, 2)]
    assert sightings(written(tmp_path / "map.gpkg", redds=redds, inspections=seen)) == [
        ("A", "2020-01-01", "coho", 41.1),
        ("A", "2020-01-02", "coho", 41.1),
    ]


def test_redds_and_fish_of_one_survey_are_not_joined_unasked(tmp_path):
    fish = [{"parentglobalid": key(2), "Species": "coho", "at": (-124.3, 41.3)}]
    path = written(tmp_path / "form.gpkg", survey=SURVEYS, redds=REDDS, live=fish)
    assert "(SHEET)" in refusal("importobservations", INPUT=path)
    rows = run("importobservations", INPUT=path, SHEET="live").OUTPUT
    assert rows[["reach_id", "date"]].values.tolist() == [["08", "2020-01-07"]]


def test_a_redd_with_no_survey_is_named_and_a_repeated_survey_is_refused(tmp_path):
    redds = [REDDS[0], {**REDDS[1], "parentglobalid": key(9)}]
    path = written(tmp_path / "lost.gpkg", survey=SURVEYS, redds=redds)
    assert "is not in 'survey' (line 2)" in run("importobservations", INPUT=path).warnings
    path = written(tmp_path / "twice.gpkg", survey=SURVEYS * 2, redds=REDDS)
    assert "same globalid on several rows" in refusal("importobservations", INPUT=path)


def test_a_numbered_key_joins_a_databases_tables(tmp_path):
    surveys = [{"id": n, "reach": n + 4, "date": f"2020-01-0{n}"} for n in (1, 2)]
    redds = [{"id": 1, "survey_id": 2, "flag_no": "A", "species": "coho", "at": (-124.1, 41.1)}]
    path = written(tmp_path / "base.xlsx", Surveys=surveys, Redds=redds)
    assert sightings(path) == [("A", "2020-01-02", "coho", 41.1)]


def test_revisits_share_their_redds_id_whichever_column_holds_it(tmp_path):
    redds = [{**redd, "Crew_redd_id": "1"} for redd in REDDS]
    path = written(tmp_path / "form.gpkg", survey=SURVEYS, redds=redds, revisits=REVISITS)
    result = run("importobservations", INPUT=path)
    assert result.OUTPUT.redd_id.tolist() == ["1", "1", "1"]
    assert "in 'Redd id column'" in result.warnings
    ids = [row[0] for row in sightings(path, REDD_ID_FIELD="globalid")]
    assert ids == [key(11), key(12), key(12)]


def test_a_zip_of_csv_files_as_survey123_exports_it(tmp_path):
    edits = (
        "CreationDate,Creator,EditDate,Editor",
        "1/9/2020 8:00:00 PM,ann,1/9/2020 8:00:00 PM,ann",
    )
    tables = {
        "Spawner_survey_0": [
            f"ObjectID,GlobalID,{edits[0]},Survey Date,Reach,x,y",
            f"1,{key(1)},{edits[1]},1/17/2020 1:30:00 AM,07,0,0",
        ],
        "redds_1": [
            f"ObjectID,GlobalID,Redd ID,Species,ParentGlobalID,{edits[0]},x,y",
            f"1,{key(11)},A1,coho,{key(1)},{edits[1]},-124.1,41.1",
        ],
    }
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for title, lines in tables.items():
            archive.writestr(f"{title}.csv", "\r\n".join(lines).encode("utf-8-sig"))
    path = str(tmp_path / "export.zip")
    assert "ArcGIS exports times in UTC" in run("importobservations", INPUT=path).warnings
    assert sightings(path) == [("A1", "2020-01-17", "coho", 41.1)]


@pytest.mark.skipif(not hasattr(ogr, "CreateCodedFieldDomain"), reason="GDAL 3.3 reads domains.")
def test_the_labels_of_a_coded_domain_say_what_its_codes_mean(tmp_path):
    domains = {"species": {"7": "Coho salmon"}, "age": {"1": "New", "2": "Not visible"}}
    data = gdal.GetDriverByName("GPKG").Create(path := str(tmp_path / "redds.gpkg"), 0, 0, 0, 0)
    layer = data.CreateLayer("redds", None, ogr.wkbNone)
    for name, labels in domains.items():
        data.AddFieldDomain(ogr.CreateCodedFieldDomain(name, "", ogr.OFTInteger, 0, labels))
        field = ogr.FieldDefn(name, ogr.OFTInteger)
        field.SetDomainName(name)
        layer.CreateField(field)
    layer.CreateField(ogr.FieldDefn("reach"))
    for age in (1, 2):
        feature = ogr.Feature(layer.GetLayerDefn())
        for name, value in {"species": 7, "age": age, "reach": "A"}.items():
            feature.SetField(name, value)
        layer.CreateFeature(feature)
    del feature, layer, data
    rows = run("importobservations", INPUT=path).OUTPUT
    assert rows[["species", "age"]].values.tolist() == [["coho", 1], ["coho", 4]]
    own = run("importobservations", INPUT=path, SPECIES_MAP="7,chum").OUTPUT
    assert set(own.species) == {"chum"}

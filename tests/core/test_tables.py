import datetime
import random

import numpy as np
import openpyxl
import pytest

from fepost.core.errors import InputError
from fepost.core.tables import MAX_BYTES, Column, read_table

COLUMNS = [
    Column("depth", "length", ("Tiefe",), required=True),
    Column("residual_1", "stress", ("Eigenspannung längs",)),
    Column("hardness", aliases=("Härte",)),
]
DIALECTS = {
    "clean": "depth,residual_1\n0,-520\n0.02,-1200.5\n",
    "german": "Probe 7;;\n\nTIEFE in µm;Eigenspannung Laengs (N/mm²);\n0;-520;\n;;\n20,0;-1.200,5;\n",
    "tabs": "Depth / mm\tResidual 1 / N/mm²\n0\t\u2212520\n0,02\t\u22121\u202f200,5",
    "padded tabs": "depth\t\tresidual-1\n0\t\t\t-520\n0.02\t-1200.5\n",
    "spaces": "depth [um] residual 1 in GPa\n  0  -0.52\n 2.0D+01 -1.2005 # peak\n",
    "aligned": "Tiefe [mm]   Eigenspannung längs [MPa]\n------\n0   -520\n0,02   -1200,5\n",
    "savetxt": "# depth_um residual_1_MPa\n0.000e+00 -5.2e+02\n2.000e+01 -1.2005e+03\n",
    "quoted": '"depth\n[µm]","note","residual_1"\n"0","a, b","-520"\n"20,0", "two\nlines" ,"-1200,5"\n',
    "ditto marks": 'depth,residual_1,note\n0,-520,"\n0.02,-1200.5,"\n',
    "units row": "depth;residual_1\n[µm];kPa\n0;-520000\n20;-1200500\n",
    "units in a comment": "depth residual_1\n# um MPa\n0 -520\n20 -1200.5\n",
    "units above": "um,MPa\ndepth,residual_1\n0,-520\n20,-1200.5\n",
    "comments": "sep=,\n# depth,residual_1\ndepth,residual_1\n0,-520\n# 0.01,-1\n0.02,-1200.5\nBy XRD\n",
    "index": ",residual_1,depth\n0,-520,0\n1,-1200.5,0.02\n",
    "title with a name": "Depth\nRz = 5 µm\ndepth|residual_1\n0|-520\n0.02|-1200.5\n",
}


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "t.csv", columns)

    return read


def assert_profile(table):
    assert list(table.columns) == ["depth", "residual_1"]
    np.testing.assert_allclose(list(table.columns.values()), [[0, 0.02], [-520, -1200.5]], rtol=1e-12)


@pytest.mark.parametrize("name", DIALECTS)
def test_every_dialect_gives_the_same_table(read, name):
    assert_profile(read(DIALECTS[name]))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_as_excel_saves_it(read, encoding):
    assert_profile(read(DIALECTS["german"].replace("\n", "\r\n").encode(encoding)))


def test_lines_units_and_other_headers_are_reported(read):
    table = read("title\nTiefe [µm],HAERTE HV0.1,hardness_std,note\n0,500,3,a\n\n5,400,4\n")
    assert table.lines.tolist() == [3, 5]
    assert table.units == {"depth": "µm", "hardness": "HV0.1"}
    assert table.ignored == ("hardness_std", "note")
    assert table.columns["hardness"].tolist() == [500, 400]


@pytest.mark.parametrize(
    ("text", "depths"),
    [
        ("depth\n1,5\n2,125\n", [1.5, 2.125]),
        ("depth\n0.125\n1.125\n", [0.125, 1.125]),
        ("depth,hardness\n1.125,5\n", [1.125]),
        ("depth;hardness\n1.125;1.000,5\n", [1125]),
        ("depth,\n1.5,\n", [1.5]),
    ],
)
def test_the_rest_of_the_file_settles_the_decimal_mark(read, text, depths):
    assert read(text).columns["depth"].tolist() == depths


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth;hardness\n1.234;5\n", r"line 2, column 'depth': '1.234' is ambiguous.*Write 1234 or 1.2340"),
        ("depth;hardness\n0,5;1.234\n", "'1.234' is ambiguous"),
        ('depth,hardness\n1,"1,234"\n', "'1,234' is ambiguous"),
        ("depth,residual_1\n0,-520\n0,02,-600\n", "line 3.*decimal commas"),
        ("depth,residual_1,note\n0,-520\n0,02,-600\n", "decimal commas"),
        ("depth residual_1\n0 -1 200\n", "line 2.*has 3"),
        ("depth\tresidual_1\thardness\n0\t\t5\n", "line 2, column 'residual_1': the cell is empty"),
        ("depth;residual_1\n0;1\n1\n", "line 3, column 'residual_1': the cell is empty"),
        ("depth,residual_1\n0,1\nn/a,n/a\n", "line 3, column 'depth': 'n/a'"),
        ("depth,residual_1\n#WERT!,1\n0,1\n", "'#WERT!' is not a number"),
        ("depth,residual_1\n#N/A,1\n0,1\n", "'#N/A' is not a number"),
        ("depth\nnan\n", "'nan' is not a number"),
        ("depth [m]\n1e308\n", "too large"),
        ("depth,Tiefe [um]\n0,0\n", "both 'depth' and 'Tiefe"),
        ("depth [MPa]\n0\n", "line 1.*unit of stress"),
        ("depth in mils\n0\n", "'mils' is not a known unit"),
        ("depth [mm]\num\n0\n", "both mm and um"),
        ("All depths in µm\ndepth\n20\n", "line 1: this line mentions µm"),
        ("deep,residual_1\n0,1\n", "no column 'depth' among 'deep'"),
        ("depth\n0\ndepth,residual_1\n0,1\n", "line 3"),
        ("0,1\n1,2\n", "no line names the columns"),
        ("depth\n", "no values"),
        (" \n", "empty"),
    ],
)
def test_what_is_open_or_wrong_is_named(read, text, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(text)


def test_a_table_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than 50 MB"):
        read_table(tmp_path / "t.csv", COLUMNS)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(tmp_path):
    rows = [
        ["Probe 7"],
        [],
        [None, "Tiefe", "residual 1"],
        [None, "m", "GPa"],
        [None, 0, "-0,52"],
        [None, 2e-5, -1.2005],
    ]
    table = read_table(workbook(tmp_path / "t.xlsx", notes=[["x"]], data=rows), COLUMNS)
    assert_profile(table)
    assert table.lines.tolist() == [5, 6]


def test_a_stored_number_is_never_ambiguous(tmp_path):
    table = read_table(workbook(tmp_path / "t.xlsx", a=[["depth"], [1.234]]), COLUMNS)
    assert table.columns["depth"].tolist() == [1.234]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"a": [["depth"], [0]], "b": [["depth"], [1]]}, "several sheets.*a, b"),
        ({"a": [["depth"], [datetime.date(2020, 5, 1)]]}, "line 2.*2020-05-01.*not a number"),
        ({"a": [["depth", "hardness"], ["=1+1", 1]]}, "empty"),
    ],
)
def test_faulty_workbooks(tmp_path, sheets, message):
    with pytest.raises(InputError, match=message):
        read_table(workbook(tmp_path / "t.xlsx", **sheets), COLUMNS)


def test_damaged_files_give_a_table_or_a_message(read, tmp_path):
    rng = random.Random(1)
    originals = [text.encode(encoding) for text in DIALECTS.values() for encoding in ("utf-8", "utf-16")]
    originals.append(workbook(tmp_path / "t.xlsx", a=[["depth"], [1]]).read_bytes())
    tables = 0
    for _ in range(1000):
        data = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 0, 1, 3, 99])] = rng.choices(
                b',;\t "\n#.-e[]()/09\xb5\0', k=rng.randrange(3)
            )
        try:
            table = read(bytes(data))
        except InputError as error:
            assert "t.csv" in str(error)
        else:
            tables += 1
            assert "depth" in table.columns and len(table.lines) > 0
            assert all(v.shape == table.lines.shape and np.isfinite(v).all() for v in table.columns.values())
    assert tables > 100


@pytest.mark.parametrize("unit", ["10^3", "10³ N", "x100", "1e-3", "1/1000", "1000 N", "0,1 deg", "Mio", "‰"])
def test_a_factor_in_a_unit_that_is_not_converted_is_refused(read, unit):
    with pytest.raises(InputError, match=r"column 'hardness': .* may multiply"):
        read(f"depth;hardness [{unit}]\n0;7\n")
    assert read("depth;hardness [HV 10]\n0;7\n").columns["hardness"] == [7]

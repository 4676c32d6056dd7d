"""Tests as laboratories write them down."""

import numpy as np
import pytest
from openpyxl import Workbook

from fepost import InputError
from fepost.calibration.series_table import read_series

LOAD = [400, 350, 320, 320, 300, 300]
CYCLES = [61000, 240000, 1200000, 10000000, 10000000, 870000]
FAILED = [True, True, True, False, False, True]


@pytest.fixture
def read(tmp_path):
    def from_text(text, *arguments, encoding="utf-8", **keys):
        (path := tmp_path / "tests.csv").write_text(text, encoding)
        return read_series(path, *arguments, **keys)

    return from_text


def table(header, failure="{S};{N}", run_out=None):
    rows = zip(LOAD, CYCLES, FAILED, strict=True)
    return "\n".join([header, *((failure if f else run_out or failure).format(S=s, N=n) for s, n, f in rows)])


@pytest.mark.parametrize(
    ("header", "failure", "run_out"),
    [
        ("fracture", "True", "False"),
        ("failure", "1", "0"),
        ("failed?", "T", "F"),
        ("Bruch", "ja", "nein"),
        ("Bruch", "x", ""),
        ("Bruch", "WAHR", "FALSCH"),
        ("runout", "0", "1"),
        ("Run-out", "", "yes"),
        ("Durchläufer", "-", "x"),
        ("censored", "0,0", "1,0"),
        ("Status", "1", "0"),
        ("Status", "0", "1"),
        ("Status", "F", "S"),
        ("Status", "F", ""),
        ("Result", "x", "o"),
        ("Result", "failed", "no failure"),
        ("Result", "broken", "unbroken"),
        ("Ergebnis", "Bruch", "Durchläufer"),
        ("Ergebnis", "B", "DL"),
        ("Befund", "Dauerbruch", "kein Bruch"),
        ("Befund", "Anriss", "nicht gebrochen"),
        ("Comment", "Failure", "RunOut"),
        ("Bemerkung", "Maschine 2", "Durchlaeufer, Maschine 1"),
    ],
)
def test_outcomes_in_flags_and_words(read, header, failure, run_out):
    text = table(f"load;cycles;{header}", "{S};{N};" + failure, "{S};{N};" + run_out)
    series = read(text, encoding="cp1252")
    assert series.failed.tolist() == FAILED
    assert not series.warnings


@pytest.mark.parametrize(
    "written",
    [
        ">1e7",
        "> 10 000 000",
        "≥10^7",
        ">10⁷",
        ">1x10^7",
        "> 1,0·10^7",
        "1e7+",
        "1E+07 (DL)",
        ">10 Mio.",
        "DL",
    ],
)
def test_a_run_out_among_the_cycles(read, written):
    series = read(table("Spannung [N/mm²];Schwingspiele", run_out="{S};" + written))
    assert series.failed.tolist() == FAILED
    assert series.cycle_limit == (None if written == "DL" else 1e7)
    assert not series.warnings


@pytest.mark.parametrize("last", ["10000000", "10.000.000", "10000412"])
def test_without_marks_the_cycle_limit_is_found_and_named(read, last):
    series = read(table("Sa;N", run_out="{S};" + last))
    assert series.failed.tolist() == FAILED
    assert "reached 1e+07 cycles" in series.warnings[0]


def test_a_given_cycle_limit_decides(read):
    series = read(table("load;cycles;result", "{S};{N};failure", "{S};{N};run-out"), 1e6)
    assert series.failed.tolist() == [True, True, False, False, False, True]
    assert "count as run-outs" in series.warnings[0]


def test_units_of_load_and_cycles(read):
    series = read("Stress amplitude [ksi],Cycles [10^6]\n50,0.25\n40,>10")
    assert (series.load[0], series.unit) == (pytest.approx(344.738), "MPa")
    assert series.cycles.tolist() == [250_000, 1e7]
    series = read("Kraft [kN];Lastwechsel in Tsd.\n5,5;250\n4,5;>10000")
    assert (series.load[0], series.unit, series.cycles[0]) == (5.5, "kN", 250_000)


def test_words_may_hold_the_separator(read):
    assert (
        read(table("load cycles result", "{S} {N} failure", "{S} {N} no failure")).failed.tolist() == FAILED
    )


def test_a_comment_does_not_overrule_the_result(read):
    text = table("load;cycles;result;note", "{S};{N};failure;was a run-out", "{S};{N};run-out;crack check ok")
    assert read(text + "\n-;-;;").failed.tolist() == FAILED


def test_a_workbook(tmp_path):
    book = Workbook()
    for row in [("Versuch 12",), ("Last", "Zyklen", "Bruch"), *zip(LOAD, CYCLES, FAILED, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "tests.xlsx")
    series = read_series(tmp_path / "tests.xlsx")
    assert np.array_equal([series.load, series.cycles, series.failed], [LOAD, CYCLES, FAILED])


def test_invalid_and_stopped_tests_are_left_out(read):
    text = table("load;cycles;result", "{S};{N};Bruch", "{S};{N};DL")
    series = read(text + "\n400;500;Bruch in der Einspannung, ungültig\n400;30000;suspended")
    assert series.failed.tolist() == FAILED
    assert "line 8" in series.warnings[0]
    assert "stopped early" in series.warnings[1]


def test_one_series_is_chosen_among_several(read):
    text = "series,R,load,result\na,-1,300,failure\nb,0.1,200,run-out"
    assert (read(text, series="b").load.tolist(), read(text, series="b").ratio) == ([200], 0.1)
    with pytest.raises(InputError, match="several series: a, b"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycles,torsion\n1e5,3", "no column 'load'.*--load-column"),
        ("load,specimen\n300,3", "no column 'cycles'"),
        ("load,cycles\n300,many", "line 2, column 'cycles'.*'many' is no number"),
        ("load,cycles\n300,0.25", "counts millions"),
        ("load,cycles [h]\n300,250", "not a known unit of cycles"),
        ("load,cycles\n-300,1e5", "not positive"),
        ("load,cycles\n,1e5", "cell is empty"),
        ("load;cycles\n300;250.000", "ambiguous"),
        ("load;cycles\n300;\n310;1e5", "nothing says how"),
        ("load,cycles,result\n300,1e5,maybe", "does not say how"),
        ("load,cycles,result\n300,>1e7,failure", "both as a failure and as a run-out"),
        ("load,status\n300,1\n280,0", "may mark the failures or the run-outs"),
        ("load,cycles\n300,1e7\n290,1e7\n280,2e7", "Give --cycle-limit"),
        ("load,cycles,R\n300,1e5,-1\n280,1e7,0.1", "several ratios"),
        ("load,cycles\n" + "300,1e5\n" * 10_001, "more than 10,000"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=f"tests.csv.*{message}"):
        read(text)


def test_swapped_outcomes_are_refused(read):
    with pytest.raises(InputError, match="seem swapped"):
        read(table("load;cycles;censored", "{S};{N};1", "{S};{N};0"))


def test_run_outs_short_of_the_cycle_limit_are_named(read):
    text = table("load;cycles;result", "{S};{N};failure", "{S};{N};run-out")
    assert "2 of the run-outs stopped before" in read(text, 1e8).warnings[0]
    assert not read(text, 1e7).warnings


@pytest.mark.parametrize(("header", "failure", "run_out"), [("Bruch", "x", ""), ("runout", "", "x")])
def test_a_planned_test_is_neither_a_run_out_nor_a_failure(read, header, failure, run_out):
    text = table(f"{header};cycles;load", failure + ";{N};{S}", run_out + ";{N};{S}")
    with pytest.raises(InputError, match="line 8: nothing says how this test ended"):
        read(text + "\n;;340")


def test_a_series_that_is_named_in_a_merged_cell_loses_no_tests(read):
    text = table("series;load;cycles", ";{S};{N}").replace("\n;", "\nA;", 1)
    with pytest.raises(InputError, match=r"line 3.*belongs to no series"):
        read(text, series="A")

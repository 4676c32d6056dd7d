import pytest
from pytest import approx

from fepost.loading.history_table import read_history


@pytest.mark.parametrize(
    ("header", "column", "peak"),
    [
        ("load [%]", None, 0.8),
        ("Moment [%]", None, 0.8),
        ("Moment (%)", "Moment", 0.8),
        ("load [kN]", None, 80),
    ],
)
def test_a_history_in_per_cent_reads_as_a_spectrum_does(tmp_path, header, column, peak):
    (tmp_path / "h.csv").write_text(f"time,{header}\n0,0\n1,80\n2,-40\n3,0\n")
    wave, _ = read_history(tmp_path / "h.csv", column)
    assert max(wave.values) == approx(peak)

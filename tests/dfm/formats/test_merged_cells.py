import pytest

import dfmlp
from tests.helpers.workbooks import SUFFIXES, write_workbook


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_merged_cells_fill_tables_and_probabilities_but_not_titles_or_keys(tmp_path, suffix):
    sheets = {
        "Model": [["A lamp"], ["start", -1], ["top", None, "y(0)=on"]],
        "a": [["states", "p", "q", None, "r"], ["probabilities", 0.25, None, None, 0.5]],
        "f": [["fails", 0.1]],
        "y": [
            *[["states", "on", "off"], ["initial", "off"], ["table"], ["a", "f", "y"]],
            *[["p", 0, "on"], [None, 1], ["q", "*", "off"], ["r"]],
        ],
    }
    merges = {
        "Model": "A1:C1 B2:C2 A3:B3",
        "a": "C1:D1 B2:D2",
        "f": "B1:C1",
        "y": "B2:C2 A3:C3 A5:A6 C5:C6 B7:B8 C7:C8",
    }
    path = write_workbook(tmp_path / f"lamp{suffix}", sheets, merges)
    assert dfmlp.analyse(path).probability == pytest.approx(0.25)

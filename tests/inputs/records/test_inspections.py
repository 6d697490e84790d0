import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.records.inspections import read_record_files

COUNTS = "change_set,inspection_defects,test_defects,estimated_defects\n"
FINDINGS = "change_set,defect,reviewer,phase\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (file := tmp_path / "records.csv").write_text(text, encoding)
        return read_record_files([file, file])

    return read


def test_counts_as_a_spreadsheet_saves_them(read):
    text = "Reviews\n\nChange Set;Inspection Defects;Test Defects;Estimated Defects;Note\n"
    (row,) = read(text + "0012345;3;;4,5;ok\n1234e56;;;;to do\n", "utf-16").counts
    assert (row.reference, row.inspection_defects, row.test_defects) == ("0012345", 3, None)
    assert row.estimated_defects == 4.5


def test_a_name_is_the_same_in_any_case_spacing_or_composition(read):
    first, second = read(FINDINGS + "#1,Caf\u00e9 menu,a\n#1,cafe\u0301  menu,b").findings
    assert first.defect == second.defect


def test_a_misspelt_column_of_counts_is_not_passed_over_in_silence(read):
    with pytest.warns(InputWarning, match="no column 'test_defects'"):
        read("change_set,inspection_defects,tset_defects\n#1,1,2")


@pytest.mark.parametrize("text", [COUNTS, "[]"])
def test_a_file_without_records_gets_a_warning(read, text):
    with pytest.warns(InputWarning, match="no records"):
        assert not read(text).counts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (COUNTS + "#1,-1,0", "row 2, column 'inspection_defects'.*negative"),
        (COUNTS + "#1,1,0.5", "row 2, column 'test_defects'.*not a count"),
        (COUNTS + "#1,1,0,inf", "row 2, column 'estimated_defects'"),
        (COUNTS + "#1,3,2,4", "row 2, column 'estimated_defects'.*fewer than the 5 found"),
        (COUNTS + "#1,1,0\n,1,0", "row 3, column 'change_set'.*empty"),
        (COUNTS + "1.23E+59,1,0", "row 2, column 'change_set'.*spreadsheet"),
        ("change_set,inspection_defects,test_defects,test_defects\n#1,1,1,2", "two columns"),
        (FINDINGS + "#1,x,a,design", "row 2, column 'phase'.*inspection or test"),
        (FINDINGS + "#1,,a", "row 2, column 'defect'.*empty"),
        (FINDINGS + "#1,x,", "row 2, column 'reviewer'.*empty"),
        ("change_set,defect\n#1,x", "no column 'reviewer'"),
        ("opened,closed\n2024-01-01,2024-01-02", "not inspection records.*'opened'"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(read, text, message):
    with pytest.raises(InputError, match=f"records.csv.*{message}"):
        read(text)

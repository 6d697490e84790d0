import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.components import ComponentSite, read_component_table, read_defect_counts


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "c.csv").write_text(text)
        return tmp_path / "c.csv"

    return file


def test_names_metrics_and_counts_are_told_apart(file):
    text = ",name,version,name,wmc,owner,LOC,bug\n0,app,1.2,A,3,x,100,2\n1,app,1.2,B,4,y,50,\n"
    table = read_component_table(file(text))
    assert table.names == ["A", "B"]
    assert table.metrics == {"wmc": [3, 4], "LOC": [100, 50]}
    assert (table.defects, table.lines) == ([2, None], 150)
    assert list(read_component_table(file(text), ["wmc"]).metrics) == ["wmc"]


@pytest.mark.parametrize(
    ("text", "names"),
    [("unit,loc,bugs\nA,1,0\nB,1,0\n", ["A", "B"]), ("loc,bugs\n1,0\n1,0\n", ["row 2", "row 3"])],
)
def test_the_name_may_be_any_text_or_absent(file, text, names):
    assert read_component_table(file(text)).names == names


@pytest.mark.parametrize(
    ("text", "message", "size"),
    [
        ("name,loc,bug\nA,1,0\nB,2,1\nTotal,3,1\n", "row of totals", 2),
        ("name,loc,bug\nA,1,0\nA,2,1\n", "repeat a name", 2),
        ("name,loc,ticket,bug\nA,1,7,0\nB,2,,1\nC,2,,1\n", "'ticket' is mostly empty", 3),
    ],
)
def test_what_is_doubtful_gets_a_warning(file, text, message, size):
    with pytest.warns(InputWarning, match=message):
        table = read_component_table(file(text))
    assert list(table.metrics) == ["loc"]
    assert len(table.names) == len(table.defects) == len(table.metrics["loc"]) == size


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("C,3,-1", "column 'bug': '-1' is negative"),
        ("C,-3,1", "column 'loc': '-3' is negative"),
        ("C,,1", "column 'loc': the metric is missing"),
        ("C,big,1", "column 'loc': 'big' is not a number"),
        ("C,1e300,1", "column 'loc': .* too large"),
        ("A,1,5", "column 'name': .* duplicate of row 2"),
    ],
)
def test_a_bad_row_is_named(file, row, message):
    with pytest.raises(InputError, match=f"c.csv, row 4, {message}"):
        read_component_table(file(f"name,loc,bug\nA,1,0\nB,2,\n{row}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,loc,bug\n", "no rows"),
        ("name,loc\nA,1\n", "no column 'defects'"),
        ("name,bug\nA,1\n", "0 columns of metrics"),
        ("name,loc,loc,bug\nA,1,2,0\n", "two columns are called 'loc'"),
    ],
)
def test_a_table_of_another_shape_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_component_table(file(text))


def test_counts_find_their_functions(file):
    sites = [
        ComponentSite("s/a.c", "f", 1),
        ComponentSite("s/a.c", "g", 5),
        ComponentSite("s/a.c", "g", 9),
    ]
    header = "path,function,start_line,defects\n"
    with pytest.warns(InputWarning, match="1 of 3 rows match no component"):
        counts = read_defect_counts(file(header + "s\\a.c,f,,2\ns/a.c,g,9,0\nb.c,f,,1\n"), sites)
    assert counts == [2, None, 0]
    with pytest.raises(InputError, match="start_line: 5, 9"):
        read_defect_counts(file(header + "s/a.c,g,,1\n"), sites)
    with pytest.raises(InputError, match="same component"):
        read_defect_counts(file(header + "s/a.c,f,,1\ns/a.c,f,1,1\n"), sites)

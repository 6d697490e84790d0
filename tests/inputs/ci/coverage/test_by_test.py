import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.ci.coverage import data_file, read_coverage, read_coverage_by_test, runs
from tests.inputs.ci.coverage.test_reading import CODE, REAL, lcov, read
from tests.shop import REPORTS, SHOP, files_of, shop_files, written

pytestmark = pytest.mark.filterwarnings("error")

STOCK = SHOP.parent / "contexts"
TEXTS = {path.name: path.read_text() for path in STOCK.glob("*.py")}
FILES = files_of(TEXTS)
JSON, LINES, ARCS = (
    STOCK / "reports" / name for name in ("contexts.json", "lines.coverage", "arcs.coverage")
)
RAN = {
    "test_stock.py::test_take[nails]": {"stock.py": [24, 34, 35, 41, 43, 44, 48]},
    "test_stock.py::test_take[a|b]": {"stock.py": [24, 34, 35, 36, 37, 43]},
    "test_stock.py::test_label": {"stock.py": [56, 57, 58]},
}


def ran(*sources, files=FILES):
    """The lines of each file that each test ran."""
    states, by_test = read_coverage_by_test(sources, files)
    plain = read_coverage(sources, files)
    assert {p: list(s) for p, s in states.items()} == {p: list(s) for p, s in plain.items()}
    if by_test is None:
        return None
    found = {name: {} for name in by_test.names}
    for path, (tests, bits) in by_test.files.items():
        assert len(set(tests)) == len(tests)
        for test, row in zip(tests, np.unpackbits(bits, axis=1, bitorder="little"), strict=True):
            found[by_test.names[test]][path] = np.flatnonzero(row).tolist()
    return found


def changed(folder, script, source=LINES, name=".coverage"):
    path = written(folder, source.read_bytes(), name)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


@pytest.mark.parametrize("report", [JSON, LINES, ARCS])
def test_contexts_name_tests_without_their_phases(report):
    assert ran(report) == RAN


@pytest.mark.parametrize("report", [LINES, ARCS])
def test_a_data_file_gives_the_states_of_its_json(report, monkeypatch):
    expected = read(JSON, files=FILES)
    assert expected["unused.py"] == ([], [1, 2])
    assert read(report, files=FILES) == expected
    monkeypatch.setattr(data_file, "BATCH_ROWS", 3)
    assert read(report, files=FILES) == expected
    assert ran(report) == RAN


def test_the_label_of_a_whole_run_is_no_test():
    found = ran(STOCK / "reports" / "labelled.coverage")
    assert set(found) == {"test_stock.test_take", "test_stock.test_label"}
    assert runs.tests_of_contexts(["linux"]) == [""]
    assert runs.tests_of_contexts(["", "a.py::t|run"]) == ["", "a.py::t"]


def test_parallel_files_are_merged_and_nothing_is_written(tmp_path):
    folder = tmp_path / "odd ?#% name"
    for half in (0, 1):
        script = f"DELETE FROM line_bits WHERE context_id % 2 = {half}; PRAGMA journal_mode = WAL"
        changed(folder, script, name=f".coverage.ci.{half}")
    with closing(sqlite3.connect(folder / "other.db")) as other:
        other.execute("CREATE TABLE users (name)")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert ran(folder) == RAN
    assert read(folder, files=FILES) == read(JSON, files=FILES)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("source", "script", "cause"),
    [
        (LINES, "DROP TABLE arc; CREATE VIEW arc AS SELECT 1 file_id", "no plain table 'arc'"),
        (LINES, "ALTER TABLE file ADD size AS (length(path))", "no plain table 'file'"),
        (LINES, "UPDATE coverage_schema SET version = 8", "not version 7"),
        (LINES, "UPDATE line_bits SET numbits = 'text'", "does not hold line numbers"),
        (LINES, "UPDATE line_bits SET numbits = NULL", "does not hold line numbers"),
        (LINES, "UPDATE line_bits SET numbits = zeroblob(200000)", "does not hold line numbers"),
        (LINES, "UPDATE line_bits SET file_id = file_id + 50", "a file that it does not name"),
        (LINES, "DELETE FROM context WHERE id = 2", "a context that it does not name"),
        (LINES, "UPDATE file SET path = NULL", "not a number and a name"),
        (ARCS, "UPDATE arc SET tono = 1e15 WHERE rowid = 1", "does not hold line numbers"),
        (ARCS, "UPDATE arc SET tono = 'x' WHERE rowid = 1", "does not hold line numbers"),
        (ARCS, "UPDATE arc SET tono = tono + 9000", "another revision"),
    ],
)
def test_an_unsound_data_file_is_refused(source, script, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_coverage_by_test([changed(tmp_path, script, source)], FILES)


def test_a_trigger_is_not_fired(tmp_path):
    script = "CREATE TRIGGER wipe AFTER INSERT ON meta BEGIN DELETE FROM line_bits; END"
    assert ran(changed(tmp_path, script)) == RAN


def test_a_damaged_data_file_spoils_no_report_beside_it(tmp_path):
    written(tmp_path, LINES.read_bytes()[:20000], ".coverage")
    with pytest.raises(InputError, match="a damaged data file"):
        read(tmp_path, files=FILES)
    shutil.copy(JSON, tmp_path)
    with pytest.warns(InputWarning, match="a damaged data file.*left out"):
        assert read(tmp_path, files=FILES) == read(JSON, files=FILES)


def test_a_report_knows_better_than_a_data_file_what_is_excluded(tmp_path):
    report = written(tmp_path, "SF:unused.py\nDA:1,0\nend_of_record\n")
    assert read(LINES, report, files=FILES)["unused.py"] == ([], [1])


def test_a_data_file_of_another_revision_is_refused():
    with pytest.raises(InputError, match="another revision"):
        read(LINES, files=files_of(TEXTS | {"stock.py": "\n" + TEXTS["stock.py"]}))


def test_source_that_cannot_be_parsed_has_no_untested_lines():
    files = files_of(TEXTS | {"stock.py": TEXTS["stock.py"] + "new syntax\n"})
    with pytest.warns(InputWarning, match=r"stock\.py: this version of Python cannot parse"):
        covered, untested = read(LINES, files=files)["stock.py"]
    assert 48 in covered
    assert not untested


def test_a_definition_whose_body_ran_is_not_untested(tmp_path):
    imported_early = changed(tmp_path, "DELETE FROM line_bits WHERE context_id = 1")
    assert 23 not in read(imported_early, files=FILES)["stock.py"][1]


def test_lcov_names_tests_if_it_has_several(tmp_path):
    files = files_of({"a.c": CODE, "b.c": CODE})
    one = "TN:one\n" + lcov("a.c", 1, 8) + lcov("b.c", 2)
    assert ran(written(tmp_path, one), files=files) is None
    text = (
        one + "TN:\n" + lcov("a.c", 5) + "TN:two\n" + lcov("a.c", 3) + "TN:one\n" + lcov("a.c", 9)
    )
    assert ran(written(tmp_path, text), files=files) == {
        "one": {"a.c": [1, 8, 9], "b.c": [2]},
        "two": {"a.c": [3]},
    }


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["x.info", "a.y.info"], ["x", "a.y"]),
        (["x/lcov.info", "y/lcov.info"], ["x", "y"]),
        (["x/out/lcov.info", "y/out/lcov.info"], ["x", "y"]),
        (["a/x.info", "b/x.info", "b/y.info"], ["a/x", "b/x", "y"]),
    ],
)
def test_a_report_for_each_test(paths, names, tmp_path):
    for line, path in enumerate(paths, 1):
        written(tmp_path, "TN:all\n" + lcov("a.c", line), path)
    expected = {name: {"a.c": [line]} for line, name in enumerate(names, 1)}
    for source in (tmp_path, tmp_path / "**" / "*.info"):
        assert ran(source, files=files_of({"a.c": CODE})) == expected


def test_reports_of_any_format_may_be_one_tests(tmp_path):
    for name in ("go.out", "jacoco.xml", "gcc-guest.info"):
        shutil.copy(REPORTS / name, tmp_path)
    assert ran(tmp_path, files=shop_files()) == {
        path.stem: {name: lines[0] for name, lines in REAL[path.name].items()}
        for path in tmp_path.iterdir()
    }


def test_no_names_from_one_report_or_from_stems_beside_contexts(tmp_path):
    assert ran(REPORTS / "coveragepy.*", files=shop_files()) is None
    written(tmp_path, lcov("stock.py", 24), "a.info")
    assert ran(tmp_path) is None
    shutil.copy(LINES, tmp_path)
    assert ran(tmp_path) == RAN


def test_too_many_runs_leave_the_states(monkeypatch):
    monkeypatch.setattr(runs, "BITS_LIMIT", 10)
    with pytest.warns(InputWarning, match="Which tests ran each line is left out"):
        assert ran(LINES) is None


@pytest.mark.parametrize(
    ("source", "covered", "traced", "expected"),
    [
        ("x = f(\n    1,\n)\n", [1], [1, 2], [1]),
        ("x = f(\n    lambda: 1,\n)\n", [1], [2], [1]),
        ("\n" * 6 + "x = [\n" + "    1,\n" * 20 + "]\n", [7], [26], [7]),
        ("x = 1 + \\\n    y\nz = 2\n", [1, 3], [2, 3], [1, 3]),
        ("match x:\n    case (\n        A()\n    ):\n        pass\n", [1, 3], [1, 4], [1, 3]),
        ("class A:\n    @(\n        d)\n    def f(): pass\n", [1], [2], [1]),
        ("x = f(\n    1,\n)\nnew syntax\n", [1, 4], [2, 4], [4]),
    ],
)
def test_a_later_line_counts_as_its_statements_first(source, covered, traced, expected, tmp_path):
    contexts = {line: ["t::a|run"] for line in traced}
    entry = {"executed_lines": covered, "missing_lines": [], "contexts": contexts}
    report = written(tmp_path, json.dumps({"files": {"a.py": entry}}))
    assert ran(report, files=files_of({"a.py": source})) == {"t::a": {"a.py": expected}}


def test_a_report_that_links_lead_to_is_one_test(tmp_path):
    folder = tmp_path / "each"
    written(folder, lcov("a.c", 1), "x.info")
    written(folder, lcov("a.c", 2), "y.info")
    (folder / "z.info").symlink_to("x.info")
    (tmp_path / "link").symlink_to(folder)
    found = ran(folder, tmp_path / "link", files=files_of({"a.c": CODE}))
    assert found == {"x": {"a.c": [1]}, "y": {"a.c": [2]}}


@pytest.mark.parametrize("count", [0, 1, 32, 70])
def test_the_union_has_every_rows_lines(count):
    bits = np.packbits(np.eye(count, 72, dtype=bool), axis=1, bitorder="little")
    assert runs.union(bits) == 2**count - 1


@pytest.mark.parametrize(
    "saved",
    [str.rstrip, "\ufeff{}".format, lambda text: "\ufeff" + text.replace("\n", "\r\n").rstrip()],
    ids=["no final newline", "byte order mark", "both"],
)
def test_tracefiles_joined_by_cat_keep_their_tests(saved, tmp_path):
    files, lines = files_of({"a.c": CODE}), {"one": 1, "two": 2, "three": 3}
    text = "".join(saved(f"TN:{test}\n{lcov('a.c', line)}") for test, line in lines.items())
    expected = {test: {"a.c": [line]} for test, line in lines.items()}
    assert ran(written(tmp_path, text), files=files) == expected
    text = "".join(saved(lcov("a.c", line)) for line in lines.values())
    assert read(written(tmp_path, text), files=files) == {"a.c": ([1, 2, 3], [])}

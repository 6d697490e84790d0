import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.ci import streams
from sdpm_miner.inputs.ci.coverage import LineState, read_coverage
from tests.shop import REPORTS, files_of, shop_files, written

pytestmark = pytest.mark.filterwarnings("error")

PYTHON = {"python/shop/cart.py": ([4, 6, 10, 12, 15, 16, 19, 20, 23], [11, 24])}
C = {"c/cart.c": ([2, 4, 6, 9, 11], [5])}
JAVASCRIPT = {"js/src/cart.js": ([3, 8, 12, 16, 19], [4])}
REAL = {
    "coveragepy.xml": PYTHON,
    "coveragepy.json": PYTHON,
    "coveragepy.lcov": PYTHON,
    "gcc-guest.info": C,
    "gcovr.xml": C,
    "istanbul.json": JAVASCRIPT,
    "clover.xml": JAVASCRIPT,
    "jest.lcov": JAVASCRIPT,
    "go.out": {"go/cart/cart.go": ([4, 7, 10, 13, 14, 15, 17, 18, 19], [8, 9])},
    "jacoco.xml": {"java/src/main/java/org/shop/Cart.java": ([6, 9, 14, 19], [4, 7, 12])},
}
CODE = "x = 1\n" * 9


def read(*sources, files=None):
    """Each file's covered and untested lines."""
    return {
        path: tuple(
            [number for number, state in enumerate(states, 1) if state == wanted]
            for wanted in (LineState.COVERED, LineState.UNTESTED)
        )
        for path, states in read_coverage(sources, files or shop_files()).items()
    }


def lcov(name, *lines):
    return f"SF:{name}\n" + "".join(f"DA:{line},1\n" for line in lines) + "end_of_record\n"


@pytest.mark.parametrize("name", REAL)
def test_a_real_report_is_known_by_its_content(name, tmp_path):
    assert read(written(tmp_path, (REPORTS / name).read_bytes())) == REAL[name]


@pytest.mark.parametrize("name", REAL)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_report_as_windows_saves_it_and_in_many_chunks(name, encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK", 401)
    text = (REPORTS / name).read_text().replace("\n", "\r\n")
    assert read(written(tmp_path, text.encode(encoding))) == REAL[name]


@pytest.mark.parametrize("name", REAL)
def test_a_truncated_report_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="report: truncated"):
        read(written(tmp_path, (REPORTS / name).read_bytes()[:-20]))


def test_a_line_is_covered_if_any_shard_covers_it():
    assert read(REPORTS / "gcc-*.info") == {"c/cart.c": ([2, 4, 5, 6, 9, 11], [])}


def test_a_folder_gives_all_its_reports_and_passes_over_other_files():
    assert set(read(REPORTS)) == {path for expected in REAL.values() for path in expected}


def test_an_empty_shard_is_reported(tmp_path):
    written(tmp_path, lcov("c/cart.c", 2), "1.info")
    written(tmp_path, "", "2.info")
    with pytest.warns(InputWarning, match=r"2\.info: empty"):
        assert read(tmp_path) == {"c/cart.c": ([2], [])}


def test_lcov_with_checksums_and_odd_counts(tmp_path):
    text = "SF:a.py\nDA:1,3,Zm9v\nDA:2,0,e1.\nDA:3,1.2e+06\nDA:4,-5\nDA:0,1\nend_of_record"
    assert read(written(tmp_path, text), files=files_of({"a.py": CODE})) == {
        "a.py": ([1, 3, 4], [2])
    }


def test_clover_conditions_without_a_count(tmp_path):
    lines = (
        '<line num="1" truecount="0" falsecount="2"/><line num="2" truecount="0" falsecount="0"/>'
    )
    text = (
        f'<coverage><project><file name="a.py"><class name="A"/>{lines}</file></project></coverage>'
    )
    assert read(written(tmp_path, text), files=files_of({"a.py": CODE})) == {"a.py": ([1], [2])}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("<html></html>", "not a coverage report"),
        ("mode: set\n", "lists no lines"),
        ("mode: set\nok  shop 0.1s\n", "not a block of a Go profile"),
        ("SF:c/cart.c\nDA:2,many\nend_of_record\n", "a DA line"),
        ("SF:c/cart.c\nDA:2,1\n" + lcov("c/cart.c", 2), "truncated"),
        (
            '<coverage><class filename="a"><line hits="1"/></class></coverage>',
            "'number' is missing",
        ),
        ("<coverage/><coverage/>", "junk after document"),
        ('{"files": {"a.py": {"executed_lines": ["x"]}}}', "'a.py' does not list lines"),
        ('{"a.js": {"statementMap": oops, "s": {}}}', "not valid JSON"),
        (lcov("/ci/other.c", 1), "matches no file of the repository; it names '/ci/other.c'"),
        (lcov("tests/test_cart.py", 1), "no file in scope"),
        (lcov("c/cart.c", 2, 14), "another revision.*has 12 lines, but the report lists line 14"),
        (lcov("cart.py", 3, 5, 13, 15), "another revision.*blanks or comments.*such as 3"),
    ],
)
def test_bad_input_names_its_cause(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(written(tmp_path, text))


def test_a_source_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="No file or folder matches"):
        read(tmp_path / "*.xml")
    with pytest.raises(InputError, match="no file there is a coverage report"):
        read(tmp_path)


def test_an_ambiguous_name_is_left_unknown(tmp_path):
    files = files_of({"src/a.py": CODE, "tests/a.py": CODE})
    with pytest.raises(InputError, match=r"could mean src/a\.py or tests/a\.py"):
        read(written(tmp_path, lcov("a.py", 1)), files=files)
    with pytest.warns(InputWarning, match="could mean"):
        found = read(tmp_path / "report", written(tmp_path, lcov("src/a.py", 2), "2"), files=files)
    assert found == {"src/a.py": ([2], [])}


def test_one_misfit_among_many_files_is_left_unknown(tmp_path):
    files = files_of({f"{name}.py": CODE for name in "abcdef"})
    text = "".join(lcov(f"{name}.py", 1) for name in "abcde") + lcov("f.py", 1, 11)
    with pytest.warns(InputWarning, match=r"1 of 6 files: f\.py"):
        assert "f.py" not in read(written(tmp_path, text), files=files)


def test_a_tool_that_lists_every_line_is_not_taken_for_another_revision(tmp_path):
    files = files_of({"a.js": "// why\nrun();\n\n" * 4})
    report = written(tmp_path, lcov("a.js", *range(1, 13)))
    assert read(report, files=files) == {"a.js": ([2, 5, 8, 11], [])}


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK", 100)
    monkeypatch.setattr(streams, "TAG_LIMIT", 200)
    with pytest.raises(InputError, match="a tag is longer than the limit"):
        read(written(tmp_path, f'<coverage a="{"x" * 500}"/>'))
    monkeypatch.setattr(streams, "SIZE_LIMIT", 200)
    with pytest.raises(InputError, match="larger than the limit"):
        read(REPORTS / "jacoco.xml")


@pytest.mark.parametrize("value", ['"c/cart.c"', 'SYSTEM "name.txt"'])
def test_entities_are_refused(value, tmp_path):
    text = f"<!DOCTYPE coverage [<!ENTITY e {value}>]><coverage><source>&e;</source></coverage>"
    with pytest.raises(InputError, match="declares entities"):
        read(written(tmp_path, text))


def test_a_dtd_is_not_opened(tmp_path):
    dtd = written(tmp_path, '<!ATTLIST line hits CDATA "1">', "coverage.dtd")
    body = '<coverage><class filename="c/cart.c"><line number="2"/></class></coverage>'
    with pytest.raises(InputError, match="'hits' is missing"):
        read(written(tmp_path, f'<!DOCTYPE coverage SYSTEM "{dtd.as_uri()}">{body}'))


def test_docstrings_count_as_they_do_in_coverage_py(tmp_path):
    text = '"""Sizes."""\nclass A:\n """Big."""\nsize = 1\n"""In bytes.\nNever negative.\n"""\n'
    files = files_of({"a.py": text})
    assert read(written(tmp_path, lcov("a.py", 1, 2, 3, 4, 5)), files=files) == {
        "a.py": ([2, 4, 5], [])
    }

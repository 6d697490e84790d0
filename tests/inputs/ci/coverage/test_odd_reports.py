import json

import pytest

from sdpm_miner.errors import InputError, InputWarning
from tests.inputs.ci.coverage.test_reading import CODE, lcov, read
from tests.shop import SHOP, files_of, written

pytestmark = pytest.mark.filterwarnings("error")

ONE = files_of({"a.c": CODE})
MODULES = files_of(dict.fromkeys(["web/src/index.c", "web/src/cart.c", "cli/src/index.c"], CODE))


def jacoco(lines, name="a.c"):
    file = f'<sourcefile name="{name}">{lines}</sourcefile>'
    return f'<report><package name="">{file}</package></report>'


def test_sonars_generic_format(tmp_path):
    lines = (
        '<lineToCover lineNumber="1" covered="true"/><lineToCover lineNumber="3" covered="false"/>'
    )
    text = f'<coverage version="1"><file path="a.c">{lines}</file></coverage>'
    assert read(written(tmp_path, text), files=ONE) == {"a.c": ([1], [3])}


def test_jacoco_lines_without_counts_are_not_untested(tmp_path):
    with pytest.raises(InputError, match=r"does not say whether it ran.*--cobertura"):
        read(written(tmp_path, jacoco('<line nr="1"/>')), files=ONE)
    text = jacoco('<line nr="1" ci="2"/><line nr="2" mi="3"/><line nr="3"/>')
    with pytest.warns(InputWarning, match="1 of its rows is left out"):
        assert read(written(tmp_path, text), files=ONE) == {"a.c": ([1], [2])}


@pytest.mark.parametrize(
    "text",
    [
        "SF:a.c\nDA:undefined,1\nDA:2,1\nend_of_record\n",
        "SF:a.c\nDA:2,1\nDA:3,NaN\nend_of_record\n",
        "SF:a.c\nDA:2,1\nDA:3,1.2.3\nend_of_record\n",
        "mode: set\nPASS\na.c:2.1,2.6 1 1\n",
        '<coverage><class filename="a.c"><line number="2" hits="1"/><line number="3" hits="NaN"/>'
        "</class></coverage>",
        '<coverage><project><file name="a.c"><line num="2" count="1"/><line num="" count="1"/>'
        "</file></project></coverage>",
        jacoco('<line nr="2" ci="1"/><line ci="1"/>'),
        '{"a.c": {"statementMap": {"0": {"start": {"line": 2}}, "1": {"start": {"line": 3}}},'
        '"s": {"0": 1, "1": null}}}',
    ],
)
def test_one_bad_row_is_left_out(text, tmp_path):
    with pytest.warns(InputWarning, match="1 of its rows is left out"):
        assert read(written(tmp_path, text), files=ONE) == {"a.c": ([2], [])}


def test_the_line_after_the_last_is_dropped(tmp_path):
    report = written(tmp_path, lcov("a.php", 2, 10))
    assert read(report, files=files_of({"a.php": CODE})) == {"a.php": ([2], [])}
    with pytest.warns(InputWarning, match=r"the line after the last of a\.c"):
        assert read(written(tmp_path, lcov("a.c", 2, 10)), files=ONE) == {"a.c": ([2], [])}


def test_kotlins_inlined_lines_are_dropped(tmp_path):
    text = jacoco('<line nr="2" ci="0"/><line nr="11" ci="4"/><line nr="40" ci="4"/>', "A.kt")
    assert read(written(tmp_path, text), files=files_of({"A.kt": CODE})) == {"A.kt": ([], [2])}


@pytest.mark.parametrize("name", ["a.c", "A.kt"])
def test_a_file_that_has_shrunk_is_still_noticed(name, tmp_path):
    with pytest.raises(InputError, match="another revision"):
        read(written(tmp_path, lcov(name, 2, 4)), files=files_of({name: "a();\n\nb();\n"}))


def grouped(*groups):
    entry = '<sourcefile name="{}"><line nr="1" ci="1"/></sourcefile>'.format
    parts = (
        f'<group><package name="src">{"".join(map(entry, names))}</package></group>'
        for names in groups
    )
    return f"<report>{''.join(parts)}</report>"


@pytest.mark.parametrize(
    "text",
    [
        lcov("src/index.c", 2) + lcov("src/cart.c", 1) + lcov("src/index.c", 2),
        "TN:web\n"
        + lcov("src/index.c", 2)
        + lcov("src/cart.c", 1)
        + "TN:cli\n"
        + lcov("src/index.c", 3),
        grouped(["index.c", "cart.c"], ["index.c"]),
    ],
)
def test_two_modules_files_of_one_name_are_left_unknown(text, tmp_path):
    with pytest.warns(InputWarning, match="could mean cli/src/index.c or web.*module's own report"):
        assert read(written(tmp_path, text), files=MODULES) == {"web/src/cart.c": ([1], [])}


def test_joined_shards_of_one_module_are_merged(tmp_path):
    text = "".join(lcov("src/index.c", line) + lcov("src/cart.c", line) for line in (1, 2))
    assert read(written(tmp_path, text), files=MODULES) == {
        "web/src/cart.c": ([1, 2], []),
        "web/src/index.c": ([1, 2], []),
    }


@pytest.mark.parametrize(
    "entry",
    [
        lambda lines: lines,
        lambda lines: {"lines": lines},
        lambda lines: {"branches": {}, "lines": lines},
    ],
)
def test_simplecov_merges_suites_and_trusts_one_that_loaded_the_file(entry, tmp_path):
    suites = {
        name: {"coverage": {"/ci/lib/a.rb": entry(lines)}, "timestamp": 1}
        for name, lines in {"RSpec": [1, 0, None, 0], "Cucumber": [0, 2, 0, 0]}.items()
    }
    written(tmp_path, json.dumps(suites, indent=2), "coverage/.resultset.json")
    written(tmp_path, '{"result": {"line": 66.6}}', "coverage/.last_run.json")
    written(tmp_path, "", "coverage/.resultset.json.lock")
    found = read(tmp_path / "coverage", files=files_of({"lib/a.rb": CODE}))
    assert found == {"lib/a.rb": ([1, 2], [4])}


def test_what_simplecov_wrote():
    folder = SHOP.parent / "simplecov"
    files = files_of({"lib/cart.rb": (folder / "lib" / "cart.rb").read_text()})
    assert read(folder, files=files) == {"lib/cart.rb": ([2, 3, 4, 5, 8], [6])}

import subprocess
import sys

import pytest

from sdpm_miner.errors import InputWarning
from sdpm_miner.inputs.ci.junit import failure_traces, read_test_results
from tests.helpers import Repo, sdpm
from tests.inputs.ci.junit.test_trx import OUTPUT, result, trx
from tests.inputs.ci.junit.writing import case, suite
from tests.shop import files_of, written

PROGRAM = {
    "pytest.ini": "[pytest]\n",
    "till/__init__.py": "",
    "till/sums.py": "def mean(xs):\n    return 1 / len(xs)\n\ndef first(xs):\n    return xs[0]\n",
    "till/broken.py": "RATE = 1\nRATE +\n",
    "tests/test_import.py": "import till.broken\n",
    "tests/test_sums.py": """
import pytest
from till import sums

@pytest.fixture
def drawer():
    yield
    sums.first([])

def test_plain():
    sums.mean([])

def test_teardown(drawer):
    assert False

def test_late_import():
    import till.broken

def test_parts(subtests):
    for part in (lambda xs: 0, sums.first, sums.mean):
        with subtests.test():
            assert part([])
""",
}
MEAN, FIRST, BROKEN = ("till/sums.py", 2), ("till/sums.py", 5), ("till/broken.py", 2)


def run_pytest(folder, style):
    for name, text in PROGRAM.items():
        written(folder, text, name)
    options = (f"--tb={style}", "--junitxml=r.xml", "--continue-on-collection-errors")
    subprocess.run([sys.executable, "-m", "pytest", *options], cwd=folder, capture_output=True)
    return read_test_results([folder / "r.xml"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("style", ["long", "short", "native"])
def test_each_style_of_pytest_gives_the_same_places(style, tmp_path):
    run = run_pytest(tmp_path / "shop", style)
    traces = failure_traces(run, files_of(PROGRAM))
    assert {test.name: traces[test.id] for test in run.tests} == {
        "tests.test_import": [BROKEN],
        "test_late_import": [BROKEN],
        "test_plain": [MEAN],
        "test_teardown": [FIRST],
        "test_parts": [FIRST, MEAN],
    }
    parts = next(test for test in run.tests if test.name == "test_parts")
    assert parts.message.startswith("IndexError")
    assert "ZeroDivisionError" in parts.trace
    assert any(frame.path.endswith("test_sums.py") for frame in parts.frames)


def test_pytests_one_line_style_holds_no_place_and_a_warning_says_so(tmp_path):
    with pytest.warns(InputWarning, match="--tb=short"):
        run = run_pytest(tmp_path / "shop", "line")
    assert [test.outcome for test in run.tests] == ["failed"] * 5


def test_a_trx_beside_junit_gives_a_known_defect(tmp_path):
    repo = Repo(tmp_path / "repo")
    source = ["class Till {", "  int Add(int n) {", "    var m = n;", "    return m + 1;", "}}"]
    repo.commit("Start", {"src/Till.cs": source})
    written(tmp_path, trx(result("Adds", "Failed", OUTPUT)), "results/api.trx")
    written(tmp_path, suite("s", case("K", "t")), "results/web.xml")
    text = " ".join(sdpm("analyze", repo, "--test-results", tmp_path / "results").stdout.split())
    assert "1 of 2 tests fails" in text
    assert (
        "Shop.TillTests::Adds fails at line 4 (over 95% that the fault is in this code): Overflow"
        in text
    )

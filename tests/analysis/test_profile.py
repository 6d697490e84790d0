import subprocess
import sys

import pytest

from sdpm_miner import InputError, InputWarning, analyze
from tests.helpers import sdpm_rows
from tests.stories import simple


def test_the_frames_match_the_commands(troubled):
    profile = analyze(troubled)
    for frame, command in (
        (profile.lines, ("analyze", "--level", "line")),
        (profile.functions, ("analyze",)),
        (profile.files, ("analyze", "--level", "file")),
        (profile.directories, ("analyze", "--level", "directory")),
        (profile.change_sets, ("changes",)),
    ):
        rows = sdpm_rows(*command, troubled)
        assert list(frame.columns) == list(rows[0])
        key = "expected_defects" if "expected_defects" in frame else "reliability"
        assert frame[key].tolist() == pytest.approx([float(row[key]) for row in rows])
    assert profile.files["expected_defects"].sum() == pytest.approx(profile.total.estimate)


def test_the_frames_index_the_matrix(troubled):
    profile = analyze(troubled, model="paper")
    row = profile.lines.index[0]
    entries = profile.matrix[row]
    assert entries.data.prod() == pytest.approx(profile.lines.loc[row, "reliability"])
    last = profile.change_sets.loc[entries.indices.max(), "change_set"]
    assert last == profile.lines.loc[row, "last_change_set"]
    assert profile.what_if(test_efficiency=0.9).total.estimate < profile.total.estimate


def test_problems_reach_a_program_as_errors_and_warnings(repo):
    repo.commit("Start", {"notes.txt": "Words.\n"})
    with pytest.raises(InputError, match="Unknown model"):
        analyze(repo, model="magic")
    with pytest.warns(InputWarning, match="No source files"):
        empty = analyze(repo)
    assert empty.functions.empty and empty.lines.empty and empty.matrix.shape == (0, 1)
    assert analyze(repo, include="*.txt").files["path"].tolist() == ["notes.txt"]
    with pytest.raises(InputError, match="names no change sets"):
        empty.change_set("0" * 40)


def test_a_script_needs_no_main_guard(repo, tmp_path):
    repo.commit("Start", {"a.py": simple("f")})
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, sdpm_miner\nprint(len(sdpm_miner.analyze(sys.argv[1]).functions))"
    )
    assert subprocess.check_output([sys.executable, script, repo], text=True) == "1\n"

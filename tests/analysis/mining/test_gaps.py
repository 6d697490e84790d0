import pytest

from sdpm_miner.source.functions import finding
from sdpm_miner.source.measure import Blob, MeasureStatus, measure
from tests.helpers import sdpm

WHOLE = "".join(f"int f{n}(int a) {{\n  if (a) {{\n    g();\n  }}\n}}\n" for n in range(4))


def test_a_warning_names_the_file_whose_functions_were_lost(repo):
    closed_by_a_macro = WHOLE + "int open(void) {\n  if (a) {\n  END_IF\n}\n" + WHOLE
    repo.commit("Start", {"src/lost.c": closed_by_a_macro, "src/whole.c": WHOLE})
    for _ in ("cold", "warm"):
        (line,) = [each for each in sdpm("analyze", repo).stderr.split("\n") if "made out" in each]
        assert line.endswith("reported as (top level): src/lost.c.")


@pytest.mark.parametrize(
    ("extension", "source", "has_functions"),
    [
        ("java", "class A {\n  int f() {\n  }\n}", True),
        ("py", "def f(a):\n  pass", True),
        ("go", "package a\nfunc f() {\n}", True),
        ("rs", "pub fn f() {\n}", True),
        ("php", "<?php\nfunction f()\n{\n}", True),
        ("java", "interface A {\n  int f();\n  Runnable R = () -> {\n  };\n}", False),
        ("java", "@A(b = {1})\nrecord A(int c) {\n  static {\n    if (d) {\n    }\n  }\n}", False),
        ("java", "@interface A {\n  String[] b() default {};\n}", False),
        ("cs", "if (a) {\n}\nclass A(int b) : C(b) {\n  int D { get; }\n}", False),
        ("c", "#define F(a) do { \\\n} while (0)\nstruct PACKED(1) s {\n};\nint t[] = {1};", False),
        ("rs", "macro_rules! a {\n  () => {\n    fn f() {\n    }\n  };\n}", False),
        ("php", "<?php\ninterface A {\n  function f();\n}", False),
    ],
)
def test_only_a_function_with_a_body_can_be_lost(extension, source, has_functions, monkeypatch):
    monkeypatch.setattr(finding, "by_lizard", lambda *_: [])
    kind = measure(Blob(extension, source.encode())).kind
    assert (kind is MeasureStatus.LOST_FUNCTIONS) == has_functions


@pytest.mark.parametrize("end", ["os._exit(1)", "raise MemoryError"])
def test_a_parse_that_was_cut_short_is_named_and_tried_again(repo, tmp_path, monkeypatch, end):
    repo.commit("Start", {"a.py": ["def f(x):", "    return x"]})
    (tmp_path / "sitecustomize.py").write_text(
        f"import lizard, os\ndef end(*_): {end}\nlizard.FileAnalyzer.analyze_source_code = end\n"
    )
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(tmp_path))
        assert "lack of memory, so only lines are reported: a.py" in sdpm("analyze", repo).stderr
    again = sdpm("analyze", repo, "--format=csv")
    assert again.output == sdpm("analyze", repo, "--format=csv", "--no-cache").output
    assert "a.py,f," in again.stdout

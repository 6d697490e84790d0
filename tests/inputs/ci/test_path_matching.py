import pytest

from sdpm_miner.inputs.ci.path_matching import PathIndex

FLASK = ["src/flask/__init__.py", "src/flask/app.py", "src/flask/util.py", "tests/util.py"]


def match(paths, *names, **options):
    found = PathIndex(paths).match(names, **options)
    return [" or ".join(found.get(name, [])) for name in names]


@pytest.mark.parametrize(
    "name",
    [
        "src/flask/util.py",
        "./src/flask/../flask/util.py",
        "../src/flask/util.py",
        "flask/util.py",
        "/home/runner/work/flask/flask/src/flask/util.py",
        "file:///ci/my%20work/src/flask/util.py",
        "D:\\a\\SRC\\Flask\\Util.py",
        "/ci/.tox/py/lib/python3.11/site-packages/flask/util.py",
        "C:\\Python311\\Lib\\site-packages\\flask\\util.py",
    ],
)
def test_a_file_is_found_however_the_tool_names_it(name):
    assert match(FLASK, name) == ["src/flask/util.py"]


@pytest.mark.parametrize(
    "name",
    [
        "/venv/lib/python3.11/site-packages/werkzeug/app.py",
        "/venv/lib/python3.11/site-packages/app.py",
        "/usr/lib/python3.11/idlelib/app.py",
        "/ci/node_modules/flask/app.py",
        "/ci/tests/app.py",
        "src/flask/APP.py",
    ],
)
def test_a_namesake_is_not_our_file(name):
    assert match(FLASK, name) == [""]


def test_a_test_is_not_taken_for_the_production_file_of_its_name():
    assert match(FLASK, "/ci/tests/util.py") == ["tests/util.py"]
    assert match(FLASK, "util.py") == ["src/flask/util.py or tests/util.py"]


def test_the_other_names_of_a_report_settle_a_name():
    assert match(FLASK, "util.py", "app.py")[0] == "src/flask/util.py"
    paths = ["src/index.js", "web/src/index.js", "web/src/page.js"]
    assert match(paths, "src/index.js", "src/page.js")[0] == "web/src/index.js"
    assert match(paths, "src/index.js") == ["src/index.js"]


def test_a_folder_named_like_the_module_does_not_capture_the_root():
    paths = ["main.go", "args.go", "shop/main.go"]
    names = [f"example.com/shop/{path}" for path in paths]
    assert match(paths, *names) == paths


def test_a_file_that_was_built_in_the_clone_is_not_a_tracked_namesake():
    paths = ["a.c", "src/b.c", "src/util.c", "version.c"]
    names = ["/ci/a.c", "/ci/src/b.c", "/ci/build/util.c", "/ci/build/version.c"]
    assert match(paths, *names) == ["a.c", "src/b.c", "", ""]
    assert match(paths, "a.c", "src/b.c", "util.c")[2] == ""


def test_an_installed_copy_is_matched_beside_the_tests_in_the_clone():
    names = ["/ci/tests/util.py", "/ci/.tox/py/site-packages/flask/app.py"]
    assert match(FLASK, *names) == ["tests/util.py", "src/flask/app.py"]


def test_another_project_does_not_match_by_its_few_common_names():
    names = [f"/ci/django/{name}.py" for name in ("__init__", *"abcdefgh")]
    assert not any(match(FLASK, *names))
    assert not any(match(["one/a.py", "two/b.py", "three/c.py"], *names))


def test_a_class_in_two_modules_of_one_report_is_ambiguous():
    paths = [f"{m}/java/org/{name}.java" for m, name in ("aA", "aB", "aU", "bC", "bU")]
    assert match(paths, "org/A.java", "org/B.java", "org/C.java", "org/U.java")[2:] == [
        "b/java/org/C.java",
        "a/java/org/U.java or b/java/org/U.java",
    ]


def test_where_the_report_lies_settles_a_tie():
    paths = ["api/src/index.js", "web/src/index.js"]
    assert match(paths, "src/index.js", near="web/coverage") == ["web/src/index.js"]
    assert match(paths, "src/index.js", near="reports") == [" or ".join(paths)]


def test_source_roots_are_put_before_names():
    assert match(FLASK, "util.py", roots=["/ci/tests"]) == ["tests/util.py"]
    assert match(FLASK, "util.py", "app.py", roots=["/ci/tests", "/ci/src/flask"]) == [
        "src/flask/util.py or tests/util.py",
        "src/flask/app.py",
    ]


def test_accents_match_as_macos_encodes_them():
    assert match(["caf\u00e9.py"], "/Users/ci/cafe\u0301.py") == ["caf\u00e9.py"]


def test_paths_match_in_either_unicode_form():
    composed, decomposed = "caf\u00e9", "cafe\u0301"
    paths = [f"{composed}/a.py", f"{decomposed}/b.py", "other/a.py", "other/b.py"]
    for form in (composed, decomposed):
        assert match(paths, f"/ci/{form}/a.py", f"/ci/{form}/b.py") == paths[:2]
        assert PathIndex(paths).has_ending(f"{form}/b.py")
    twins = [f"{composed}.py", f"{decomposed}.py"]
    assert match(twins, *twins) == twins


def test_a_match_depends_on_no_earlier_one():
    index = PathIndex(FLASK)
    lists = [["/ci/flask/app.py"], ["util.py"], ["util.py", "app.py"], ["/ci/tests/app.py"]]
    for names in lists * 2:
        found = index.match(names)
        assert found == PathIndex(FLASK).match(names)
        for paths in found.values():
            paths.clear()

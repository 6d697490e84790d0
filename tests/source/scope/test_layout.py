"""What a tree says of its files beyond their own paths."""

import random

import pytest

from sdpm_miner.source.scope import layout
from sdpm_miner.source.scope.layout import layout_of
from sdpm_miner.source.scope.paths import Layout, is_test
from sdpm_miner.source.scope.selection import Scope
from tests.helpers import sdpm, sdpm_json, sdpm_rows

CODE = "def f():\n    return 1\n"
TEST = "def test_f():\n    assert f()\n"
SCRIPT = "export function run(a) {\n  return a + 1;\n}\n"
SUITE = {f"tests/test_{number}.py": TEST for number in range(10)}
PACKAGES = "apps/shop-website apps/vendor apps/docs apps/demo packages/test-utils tokio-test site"
NO_PACKAGES = """tests/fixtures/app examples/shop node_modules/a vendor/a example docs fuzz
    tests-build packages/integration-tests packages/e2e packages/generated .github/actions/a"""
FOLDERS = """a b apps src app lib docs demo build vendor vendors static tests test-kit ci spec com
    examples modules pages internal github.com project main Formula"""
FILES = "a.py setup.py a.js a.rb a.sh a_spec.rb A.scala a.go package.json package.json"


def scope_of(files):
    texts = files if isinstance(files, dict) else dict.fromkeys(files, "")
    return Scope(layout=layout_of(texts, lambda paths: {p: texts[p].encode() for p in paths}))


def counted(files):
    return set(filter(scope_of(files), files))


def paths(repo, *options):
    return {row["path"] for row in sdpm_rows("analyze", repo, "--level", "file", *options)}


@pytest.mark.parametrize("member", ["backend", "services/cart/api", "app"])
def test_the_rules_of_a_root_hold_for_a_member(member):
    own = ["cart/a.py", "cart/build/b.py", "src/docs/c.py", "pages/docs/d.tsx"]
    others = "venv/a.py build/lib/a.py deps/z/z.c setup.py docs/conf.py ci/a.sh spec/a.rb t/a.pl"
    files = [*own, *others.split(), "pyproject.toml"]
    assert counted(files) == set(own)
    assert counted([f"{member}/{path}" for path in files]) == {f"{member}/{path}" for path in own}


def test_a_python_package_is_no_member():
    files = ["shop/__init__.py", "shop/setup.py", "shop/contrib/a.py"]
    assert counted(files) == set(files)


@pytest.mark.parametrize("package", PACKAGES.split())
def test_a_package_with_a_manifest_and_src_is_product(package):
    source, tests = f"{package}/src/a.ts", [f"{package}/src/a.test.ts", f"{package}/tests/b.ts"]
    files = [source, *tests, f"{package}/package.json"]
    assert counted(files) == {source}
    assert list(filter(scope_of(files).is_test, files)) == tests
    assert not counted([source])


@pytest.mark.parametrize("package", NO_PACKAGES.split())
def test_fixtures_examples_and_copies_are_none(package):
    assert not counted([f"{package}/package.json", f"{package}/src/a.ts"])


def test_a_site_of_documentation_is_none():
    assert not counted(["website/package.json", "website/docusaurus.config.js", "website/src/a.js"])


def test_the_layout_lists_only_members_that_change_a_verdict():
    files = ["apps/vendor/package.json", "apps/vendor/src/a.ts"]
    more = ["apps/vendor/src/b.ts", "apps/cart/package.json", "apps/cart/src/a.ts"]
    more += ["apps/cart/tests/a.ts", "tests/app/package.json", "tests/app/build/a.js"]
    needed = frozenset({"apps/vendor"})
    assert scope_of(files).layout == scope_of(files + more).layout == Layout(needed, needed)


@pytest.mark.parametrize("seed", range(200))
def test_the_members_left_off_change_no_verdict(seed):
    choose = random.Random(seed)
    names, ends = FOLDERS.split(), FILES.split()
    folders = [""]
    for _ in range(25):
        folders.append(f"{choose.choice(folders)}{choose.choice(names)}/")
    files = {choose.choice(folders) + choose.choice(ends) for _ in range(80)}
    members = layout._members(files)
    whole, least = Scope(layout=Layout(members, layout._packages(files, members))), scope_of(files)
    for path in filter(whole.is_source, files):
        assert (least(path), least.is_test(path)) == (whole(path), whole.is_test(path)), path


def test_a_shipped_test_module_is_no_test():
    files = {"src/web/__init__.py": "", "src/web/test.py": CODE, "src/web/test_a.py": CODE}
    files |= {"other/__init__.py": "", "other/test.py": TEST, "test.py": CODE}
    assert counted(files) == {"src/web/__init__.py", "src/web/test.py", "other/__init__.py"}
    known = scope_of(files).layout
    assert not is_test("src/web/test.py", known) and not is_test("web/test.py", known)
    assert is_test("tests/web/test.py", known)


def test_a_package_whose_tests_are_elsewhere_ships_all_that_it_holds():
    files = dict.fromkeys(["web/__init__.py", "web/test_utils.py", "web/testing/a.py"], CODE)
    assert counted(files | SUITE) == set(files)
    method = "class A(TestCase):\n    def test_a(self):\n        pass\n"
    for own in ({"web/a_test.py": TEST}, {"web/tests/a.py": ""}, {"web/test/a.py": method}):
        assert counted(files | SUITE | own) == {"web/__init__.py"}


def test_scripts_are_source_in_their_own_language(repo):
    script = "#!/usr/bin/env python3\n" + CODE
    files = dict.fromkeys(["bin/pay", "bin/a b", "tests/run", "gradlew", "ci/deploy"], script)
    repo.commit("Add", files | {"bin/notes": "A need.\n", "a.for": "x = 1\n", "b.pkb": "x := 1;\n"})
    assert paths(repo) == {"bin/pay", "bin/a b", "a.for", "b.pkb"}
    assert ("bin/pay", "f") in {(r["path"], r["function"]) for r in sdpm_rows("analyze", repo)}


def test_a_warm_run_equals_a_cold_one_as_the_layout_changes(repo, tmp_path):
    cache = ("--cache-dir", tmp_path / "own")

    def histories():
        assert sdpm_json("analyze", repo, *cache) == sdpm_json("analyze", repo, "--no-cache")
        return len(list((tmp_path / "own").rglob("history-*")))

    repo.commit("Add", {"apps/vendor/src/a.ts": SCRIPT, "backend/venv/a.py": CODE, "a.py": CODE})
    assert histories() == 1
    repo.commit("Name", {"apps/vendor/package.json": "{}", "backend/pyproject.toml": ""})
    assert histories() == 2
    assert paths(repo, *cache) == {"a.py", "apps/vendor/src/a.ts"}
    repo.commit("Grow", {"apps/cart/package.json": "{}", "apps/cart/src/a.ts": SCRIPT})
    assert histories() == 2


def test_a_review_sees_a_new_package_and_uncommitted_edits_of_it(repo):
    base = repo.commit("Add", {"a.py": CODE})
    repo.git("checkout", "-qb", "topic")
    repo.commit("Sell", {"apps/demo/package.json": "{}", "apps/demo/src/a.ts": SCRIPT})
    assert sdpm_json("review", repo, "--base", base)["size"] == 3
    repo.write({"apps/demo/src/b.ts": "export const rate = load(1);\n"})
    assert sdpm_json("review", repo)["size"] == 4


def test_path_says_which_rule_left_most_of_a_folder_out(repo):
    files = dict.fromkeys(["shop/a.py", "shop/vendor/b.py", "shop/vendor/c.py", "cart/a.py"], CODE)
    made = {f"api/{name}.py": f"# Generated by a tool. DO NOT EDIT.\n{CODE}" for name in "ab"}
    repo.commit("Add", files | made | {"shop/a_test.py": TEST, "cart/a_test.py": TEST})

    def said(path, *options, code=0):
        return sdpm("analyze", repo, "--path", path, *options, code=code).stderr

    assert (
        "--path 'shop' is mostly out of scope. Of its 4 source files, 3 are left out, 2 of them as "
        "vendored, by the folder name vendor/. --include GLOB brings in any text file.\n"
    ) in said("shop")
    assert "--path" not in said("cart") + said("shop", "--include", "vendor/")
    assert "2 are left out as generated or vendored, by the text" in said("api", code=2)
    assert "left out as tests, by the file's name." in said("cart/a_test.py", code=2)
    assert said("cart", "--exclude", "cart/", code=2).endswith("left out by an exclude glob.\n")

import pytest

from sdpm_miner.source.scope.paths import is_test
from sdpm_miner.source.scope.selection import Scope

PRODUCTION = """
    app.py src/Main.CPP analysis.R lib/latest.rb src/contest/attest.c src/Latest.java
    src/main/java/com/example/vendor/dist/LoadTest.java src/com/example/App.java
    shared/src/commonMain/kotlin/demo/Screen.kt src/main/window.ts src/test_runner/run.py
    crates/core/flags/doc/man.rs src/features/samples/list.ts app/models/vendor/account.rb
    src/components/vendors/List.tsx src/dist/manifest.rs build/build.go contrib/redis/trace.go
    spec/schema.go lib/remote_spec.rb framework/tensor_spec.py src/runtime/trace_mock.rs
    cmd/gen-docs/main.go resources/js/bootstrap.js src/jquery.slider.js src/app/app.config.ts
    package/setup.py src/sort_min.c django/contrib/auth/models.py src/github.com/us/tool/main.go
    ci/pipeline.go doc/man_docs.go infra/main.tf Pages/Cart.razor db/report.sql
    src/modules/vendor/vendor.service.ts src/app/.well-known/keys/route.ts app/.server/db.ts
    src/click/shell_completion.py bash_completions.go flags/complete/zsh.rs src/packaging/tags.py
    app/models/formula/parser.rb src/components/test-card.tsx pages/docs/index.tsx bin/complete.sh
    src/commands/test.ts internal/run/test.go
"""
LEFT_OUT = """
    README.md Makefile tests/a.py pkg/a_test.go test_a.py conftest.py src/a.spec.ts t/basic.pl
    src/__tests__/a.js src/main/__tests__/a.ts src/main/window.test.ts src/test/java/A.java
    src/androidTest/A.kt src/jmh/java/A.java App.UnitTests/A.cs Sources/ParserTests.swift
    gem/spec/support/app.rb lua/a_spec.lua store/mock_store.go lexer_fuzz.go src/a_perftest.cc
    doc/conf.py docs/docs.go
    docs/conf.py packages/docs/page.tsx crates/a/examples/b.rs samples/A.cs benches/a.rs
    .github/release.py .eslintrc.js vite.config.ts Package.swift app/build.gradle.kts setup.py
    configure.py Build.ps1 project/Dependencies.scala appveyor.sh ci/linux/install.sh
    vendor/a/b.go pip/_vendor/six.py src/third_party/a.h include/fmt/bundled/core.h deps/lua/a.c
    node_modules/a/index.js internal/github.com/them/a.go static/js/bootstrap.js js/jquery-3.1.js
    api/a.pb.go a_pb2.py src/__generated__/a.ts lib/a.g.dart app.min.js packages/a/dist/index.js
    pkg/brew/shop-bin.rb Formula/shop.rb flags/complete/rg.zsh shell/completion.bash build.rs
    misc/packaging/rpm.sh install/choco/install.ps1 src/vendor/a.js modules/pay/vendor/a.php
    src/components/test-utils.tsx src/components/test-card.spec.tsx vitest.setup.ts
    src/__tests_dts__/a.ts src/setupTests.js
"""


@pytest.mark.parametrize("path", PRODUCTION.split())
def test_production_code_counts(path):
    assert Scope()(path)


@pytest.mark.parametrize("path", [*LEFT_OUT.split(), "watchOS Example/View.swift"])
def test_the_rest_is_left_out(path):
    assert not Scope()(path)


def test_include_adds_to_the_defaults_and_exclude_beats_both():
    scope = Scope(include=("*.md", "./tests/"), exclude=("old/", "/b.py"))
    paths = ["a.py", "b.py", "x/b.py", "x/a.md", "old/a.md", "tests/a.py", "a.txt"]
    assert list(filter(scope, paths)) == ["a.py", "x/b.py", "x/a.md", "tests/a.py"]


def test_one_folder_alone():
    scope = Scope(exclude=("/*", "!/src"))
    paths = ["a.py", "lib/a.py", "src/a.py", "src/x/a.py", "src/a_test.py"]
    assert list(filter(scope, paths)) == ["src/a.py", "src/x/a.py"]


@pytest.mark.parametrize("piece", ["a", "_", "a/", "a.", "-test", "src/main/", "aTest", "1."])
def test_hostile_paths_are_judged(piece):
    """A quadratic pattern would stall here."""
    assert Scope()(f"x{piece * 20_000}x/x{piece * 20_000}x.py")


def test_one_rule_says_what_a_test_is():
    tests = ["tests/data/a.json", "a_test.go", "src/a.spec.ts", "src/test/java/A.java"]
    others = ["latest.py", "contest/a.py", "src/inspect.py", "docs/a.py", "spec/schema.go", ""]
    assert list(filter(is_test, tests + others)) == tests

import pytest

from sdpm_miner.source.lexing.languages import COMMENT_STYLES
from sdpm_miner.source.lexing.line_roles import import_lines
from sdpm_miner.source.lexing.scanner import bare_code

# For each extension: imports, and code that looks like one.
CASES = {
    "py": (
        "import a.b as c\nfrom . import (\n  d,  # why\n  e,\n)\n  from f import g, \\\n  h",
        "from_x = 1\nimport_all()\nimport a; a.run()\nx = (yield\n  from b)\nuse(a)\nrequire(a)",
    ),
    "go": ('package a\nimport (\n\t"b"\n\t_ "c"\n)\nimport d "e"', "imports := a\nrequire(a)"),
    "ts": (
        "import a, {\n  b as c,\n  type D,\n} from 'e'\nimport 'f';\nexport * as g from 'h'\n"
        "export type {\n  I,\n} from 'j'\nconst {\n  k,\n} = require('l').m;\nrequire('n')",
        "import('a').then(b)\nimport.meta.hot\nconst c = require('d')(e)\nf(require('g'))\n"
        "export const h = 'i'\nexport default 'j'\nfrom = 'k'\nconst l = await import('m')",
    ),
    "rs": (
        "use a::{\n  b::*,\n  c,\n};\npub(crate) use d;\n#[cfg(unix)]\nmod e;\nextern crate f;",
        "mod a {\nuse_it();\n#[inline]\nfn b() {}\n}",
    ),
    "c": ('#include <a.h>\n#  include "b.h"', "#define include 1\nuse(a);\nimport a;"),
    "cpp": ("#include <a>\nusing namespace b;\nusing c::d;", "using A = b<int>;"),
    "cs": (
        "using A.B;\nusing static C;\nusing D = E.F;",
        "using (var a = b())\nusing var c = d;\nusing E f = g;",
    ),
    "java": ("package a.b;\nimport static c.D.*;", "imports.add(a);"),
    "kt": ("package a\nimport b.C as D", "require(a > 0)\nuse { a }"),
    "scala": ("import a.{\n  B => C,\n  D\n}", "require(a)"),
    "sol": ('import {A} from "b";', 'require(a, "b");\nusing A for b;'),
    "rb": ("require 'a'\nrequire_relative('b')", "require(path) if a\nparams.require(:a)\nuse A"),
    "php": ("namespace A;\nuse B\\{C, D};\nrequire_once 'e';", "  use Mixin;\nrequire $a;"),
    "sql": ("", "select a\nfrom b\nusing (c)"),
}


@pytest.mark.parametrize("extension", CASES)
def test_every_line_of_an_import_and_no_other(extension):
    imports, code = (text.splitlines() for text in CASES[extension])
    bare = bare_code(imports + code, COMMENT_STYLES[extension])
    assert import_lines(bare, extension) == set(range(len(imports)))

"""For `limits.py`: the limits that show in what a run leaves, such as its page and its cache."""

import base64
import json
import os
import random
import re
import zlib

from limit_inputs import CODE, Limit, analyze, imported, statements

GIB = 2**30


def paged(folder, tree, *options):
    return [*analyze(folder, tree), f"--output={folder / 'report.html'}", *options]


def sources_of(folder):
    packed = re.findall(r'id="source-\d+">([^<]*)', (folder / "report.html").read_text())
    return [json.loads(zlib.decompress(base64.b64decode(each))) for each in packed]


def long_file(folder, lines):
    return paged(folder, {"a.sql": statements(lines)})


def holds_only_a_short_file(folder, lines):
    return len(sources_of(folder)) == (lines <= 50_000)


def noise(folder, size):
    """Text that hardly compresses, in files of 100 kB."""
    digits = random.Random(0).randbytes
    lines = (f"x = '{digits(47).hex()}'\n" for _ in range(size // 100))
    files = range(size // 100_000)
    return paged(folder, {f"a{n}.py": "".join(next(lines) for _ in range(1000)) for n in files})


def functions(folder, count):
    code = "def part_{0}_{1}(size):\n    return size + {1}\n".format
    tree = {f"a{f}.py": "".join(code(f, n) for n in range(100)) for f in range(count // 100)}
    return paged(folder, tree)


def is_small(folder, _):
    return (folder / "report.html").stat().st_size <= 10_000_000 and bool(sources_of(folder))


def slow_to_colour(folder, files):
    """From each quote that is never closed, Pygments searches the rest of the line."""
    unclosed = "y = 1\n" * 5000 + "'\\" * 100_000 + "\n"
    slow = {f"a{n}.groovy": f"x = {n}\n{unclosed}" for n in range(files)}
    return paged(folder, slow | {"a.py": CODE})


def is_plain_only_if_slow(folder, files):
    sources = sources_of(folder)
    return len(sources) == files + 1 and sum(not each["masks"] for each in sources) >= files


def cached(folder, count, size):
    """The files are sparse, and older than those of the run."""
    for number in range(count):
        with (path := folder / f"history-{number:020x}.npz").open("wb") as file:
            file.truncate(size)
        os.utime(path, (number, number))
    return analyze(folder)


def cache_files(folder, count):
    return cached(folder, count, 1)


def cache_bytes(folder, size):
    return cached(folder, 100, size // 100)


def has_few_files(folder, count):
    return min(count, 500) <= len(list(folder.glob("*.npz"))) <= 500


def has_few_bytes(folder, size):
    total = sum(path.stat().st_size for path in folder.glob("*.npz"))
    return min(size - 100, 2 * GIB - size // 100) <= total <= 2 * GIB


def merged_renames(folder, files):
    """The merge itself renames and edits every file."""

    def tree(name):
        return {
            f"{name}{n}.sql": "".join(f"select {n * 7919 + k} from t{n};\n" for k in range(5))
            + f"select {name};\n"
            for n in range(files)
        }

    def commit(number, parents, tree):
        when = f"committer a <a@example.org> {10**9 + number * 10**6} +0000"
        head = ["commit refs/heads/main", f"mark :{number}", when, "data 4\nWork", *parents]
        blobs = (f"M 644 inline {path}\ndata {len(text)}\n{text}" for path, text in tree.items())
        return [*head, "deleteall", *blobs]

    stream = [
        *commit(1, [], tree("a")),
        *commit(2, ["from :1"], tree("a") | {"left.py": CODE}),
        *commit(3, ["from :1"], tree("a") | {"right.py": CODE}),
        *commit(4, ["from :2", "merge :3"], tree("b")),
    ]
    return imported(folder, stream)


LIMITS = [
    Limit("page: 50,000 lines a file", long_file, 49_000, 200_000, holds=holds_only_a_short_file),
    Limit("page: 10 MB", noise, 9_000_000, 40_000_000, holds=is_small),
    Limit("page: 10,000 functions", functions, 9900, 100_000, holds=is_small),
    Limit("page: 20 seconds to colour", slow_to_colour, 1, 12, holds=is_plain_only_if_slow),
    Limit("cache: 500 files", cache_files, 490, 20_000, holds=has_few_files),
    Limit("cache: 2 GiB", cache_bytes, 2 * GIB - 10**6, 20 * GIB, holds=has_few_bytes),
    Limit("history: 1,000 renames in a merge", merged_renames, 990, 6000),
]

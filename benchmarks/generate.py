"""Make a repository with a long, plausible history, through `git fast-import`.

python benchmarks/generate.py FOLDER --change-sets 400000 --files 5000 --release-every 500
"""

import random
import subprocess
from pathlib import Path

import click

LINES_A_FILE = 400
LINES_A_FUNCTION = 20
FILES_A_FOLDER = 40
START, YEARS = 1_100_000_000, 20
ROOT, WORK, RELEASE = 1, 2, 3  # marks of fast-import
WORDS = [
    "size",
    "count",
    "item",
    "state",
    "buffer",
    "index",
    "total",
    "limit",
    "offset",
    "name",
    "flags",
    "next",
]


def statement(choose: random.Random) -> bytes:
    a, b, c = (f"{choose.choice(WORDS)}{choose.randrange(40)}" for _ in range(3))
    forms = (
        f"{a} = {b} + {choose.randrange(999)};",
        f"if ({a} > {b}) return {c};",
        f"{a}({b}, {c});",
    )
    return f"  {choose.choice(forms)}\n".encode()


def new_file(choose: random.Random, number: int) -> list[bytes]:
    lines = []
    for function in range(LINES_A_FILE // LINES_A_FUNCTION):
        lines.append(f"int part{number}_{function}(int size0) {{\n".encode())
        lines += [*(statement(choose) for _ in range(LINES_A_FUNCTION - 2)), b"}\n"]
    return lines


def edit(choose: random.Random, lines: list[bytes]) -> None:
    """Replace, insert or delete a few statements, keeping the file near its size."""
    for _ in range(choose.randint(1, 4)):
        position = choose.randrange(len(lines))
        if lines[position].startswith(b"  "):
            count = choose.choice((1, 1, 2) if len(lines) <= LINES_A_FILE else (1, 1, 0))
            lines[position : position + 1] = [statement(choose) for _ in range(count)]


def release(index: int, time: int, previous: int) -> bytes:
    """The merge of `develop` into `main`, which stands at the mark `previous`."""
    message = f"Release {index}"
    return (
        f"commit refs/heads/main\nmark :{RELEASE}\n"
        f"committer dev0 <dev@example.org> {time} +0000\ndata {len(message)}\n{message}\n"
        f"from :{previous}\nmerge :{WORK}\n"
    ).encode()


def generate(folder: Path, change_sets: int, files: int, release_every: int = 0) -> None:
    """Files arrive one by one through the first half of the history."""
    branch = "develop" if release_every else "main"
    unreleased, released = {}, ROOT
    choose, contents = random.Random(0), []
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", folder], check=True)
    command = ["git", "-C", folder, "-c", "pack.compression=1", "fast-import", "--quiet"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as importer:
        for index in range(change_sets):
            changed = {
                choose.randrange(len(contents)) for _ in range(choose.choice((1, 1, 2))) if contents
            }
            for number in changed:
                edit(choose, contents[number])
            while len(contents) < min(files, 2 * files * index // change_sets + 1):
                changed.add(len(contents))
                contents.append(new_file(choose, len(contents)))
            message = (
                f"{choose.choice(('Fix a crash in', 'Extend', 'Tune', 'Rework'))} part {index}"
            )
            time, author = START + index * YEARS * 31_557_600 // change_sets, choose.randrange(50)
            header = f"committer dev{author} <dev@example.org> {time} +0000\ndata {len(message)}"
            mark = WORK if index else ROOT
            parts = [f"commit refs/heads/{branch}\nmark :{mark}\n{header}\n{message}\n".encode()]
            for number in sorted(changed):
                content, folder_number = b"".join(contents[number]), number // FILES_A_FOLDER
                path = f"src/m{folder_number // 12}/p{folder_number % 12}/f{number}.c"
                unreleased[path] = b"M 100644 inline %b\ndata %d\n%b" % (
                    path.encode(),
                    len(content),
                    content,
                )
                parts.append(unreleased[path])
            if release_every and index and (index % release_every == 0 or index + 1 == change_sets):
                parts += [release(index, time, released), *unreleased.values()]
                unreleased, released = {}, RELEASE
            importer.stdin.write(b"".join(parts))
    if importer.returncode:
        raise click.ClickException("git fast-import failed")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--change-sets", default=4000, show_default=True)
@click.option("--files", default=100, show_default=True, help=f"Each of {LINES_A_FILE} lines.")
@click.option(
    "--release-every", default=0, metavar="N", help="Work on develop, which main merges so often."
)
def main(folder: Path, change_sets: int, files: int, release_every: int) -> None:
    generate(folder, change_sets, files, release_every)


if __name__ == "__main__":
    main()

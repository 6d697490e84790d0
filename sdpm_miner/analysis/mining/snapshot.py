"""This module holds the snapshot: a revision's lines, with their touches, shapes and functions."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.analysis.mining.chronicle import Chronicle
from sdpm_miner.analysis.mining.fix_set import FixSet
from sdpm_miner.analysis.mining.inline_tests import Writings, without_tests
from sdpm_miner.analysis.mining.scoped_files import ScopedFiles
from sdpm_miner.analysis.pairs import Floats, Integers, distinct_pairs
from sdpm_miner.analysis.sharing import SetOnce, read_only, shared_property
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.store.clock import YEAR
from sdpm_miner.history.store.history import History
from sdpm_miner.history.store.touches import NO_FIX, NO_SCARS
from sdpm_miner.source import measure
from sdpm_miner.source.functions.function import NUMBER_FIELDS, SourceFunction, own_functions
from sdpm_miner.source.lexing import shape

NO_FUNCTION = -1


class ChangeMatrix(NamedTuple):
    """The Software Change Matrix has an entry for each line and each touch in that line's past.

    Every line's latest touch comes first, in the order of the lines, and then the earlier ones.
    Inline tests have no entries.
    """

    lines: Integers
    touches: Integers


class LineScars(NamedTuple):
    """These pair each line with each fix that changed it, or changed code that stood there."""

    lines: Integers
    fixes: Integers

    def within(self, lines: range) -> "LineScars":
        """Return the scars of some lines. They are in the order of their lines."""
        rows = slice(*np.searchsorted(self.lines, (lines.start, lines.stop)).tolist())
        return LineScars(self.lines[rows], self.fixes[rows])


class LineChanges(NamedTuple):
    """These pair each line with each commit that is known to have changed the code there."""

    lines: Integers
    commits: Integers


class Snapshot(SetOnce):
    """A snapshot holds the lines in scope at one revision, with their pasts. It never changes.

    Lines are numbered from 0 through all files, and files in the order of their paths. An array
    named `x_y` has an entry for each x, which is the number of its y. The `chronicle` numbers the
    change sets.

    `fixes` are the sure ones, which reports cite and count. `all_fixes` adds the possible ones, for
    the model, and has numbers of its own. Any other name with "fix" or "scar" means the sure ones.
    """

    def __init__(
        self,
        history: History,
        rules: Rules,
        blobs: Mapping[str, str],
        files: ScopedFiles,
        *,
        mailmap: bytes,
        remote: Remote,
        is_shallow: bool,
    ) -> None:
        self.history, self.rules, self.files = history, rules, files
        self.commit = history.commits[-1]
        self.remote, self.is_shallow = remote, is_shallow
        self.blobs = blobs  # of every file, by path
        self._take_lines(list(self.files.measures.values()))
        self._place_functions(list(self.files.measures.values()))

        self.chronicle = Chronicle(history, files.in_scope, mailmap, literal=rules.literal)
        self.fixes = FixSet(self.chronicle, only_sure=True)
        self.all_fixes = FixSet(self.chronicle, only_sure=False)
        self.touch_commit: Integers = history.touches.table["commit"]
        self.touch_previous = history.touches.table["previous"]
        self.touch_change_set: Integers = self.chronicle.of_commit[self.touch_commit]
        self.edits = self._edits_of_product()
        self.now = int(self.chronicle.commit_times[-1])  # in Unix seconds
        # For each change set: its time, its age in years, the lines that it wrote, and masks.
        self.times = self.chronicle.times
        self.ages: Floats = (self.now - self.times) / YEAR
        self.sizes = self.by_change_set(self.edits["added"]).astype(np.int64)
        self.changes_lines = self.by_change_set(self.edits["added"] + self.edits["removed"]) > 0
        self.is_fix = np.bincount(self.fixes.change_sets, minlength=len(self.times)) > 0
        self.may_be_fix = np.bincount(self.all_fixes.change_sets, minlength=len(self.times)) > 0
        self.fix_ages: Floats = (self.now - self.fixes.times) / YEAR

    def _take_lines(self, measures: Sequence[measure.Measure]) -> None:
        versions = self.history.versions
        self.paths = list(self.files.measures)
        # For each file, the number that it has in the history through all its renames.
        self.file_numbers = np.array([*map(versions.file_of, self.files.versions)], np.intp)
        lines = [versions.lines(version) for version in self.files.versions]
        self.file_starts = np.cumsum([0, *map(len, lines)])  # its first line; then the total
        self.line_file = np.repeat(np.arange(len(lines), dtype=np.int32), np.diff(self.file_starts))
        self.line_touch = np.frombuffer(b"".join(lines), np.intc)  # the latest
        shapes = np.frombuffer(b"".join(each.shapes for each in measures), np.uint16)
        # By the name of a field, its value for each line.
        self.shapes = dict(zip(shape.FIELDS, shapes.reshape(-1, len(shape.FIELDS)).T, strict=True))
        if len(self.shapes["tokens"]) != len(self.line_touch):
            raise AssertionError("the replayed line counts differ from the blobs'")
        # The hashes of all lines' identifiers, end to end; shapes["names"] counts each line's.
        self.names = np.frombuffer(b"".join(each.names for each in measures), np.uint32)
        # An inline test keeps its place among the lines, but counts nowhere.
        self.is_product: NDArray[np.bool_] = self.shapes["in_test"] == 0
        self.product_lines = int(self.is_product.sum())
        # Fixes often touch an import, but the defect is elsewhere.
        self.is_code: NDArray[np.bool_] = (self.shapes["tokens"] > 0) & (
            self.shapes["marks"] & shape.IMPORT == 0
        )

    def __len__(self) -> int:
        return len(self.line_touch)

    def _edits_of_product(self) -> dict[str, Integers]:
        if self.is_product.all():
            return self.chronicle.edits
        tests, product = (
            Writings(
                self.touch_change_set[touches],
                self.file_numbers[self.line_file[lines]],
                self.touch_previous[touches] > 0,
            )
            for lines, touches in (self._past_of(np.flatnonzero(~self.is_product)), self.matrix)
        )
        return without_tests(self.chronicle.edits, tests, product)

    def _place_functions(self, measures: Sequence[measure.Measure]) -> None:
        """Give each line to the innermost named function around it, callbacks included."""
        self.functions: list[SourceFunction] = []
        files = []
        line_function = np.full(len(self), NO_FUNCTION, np.int32)
        for file, (each, start) in enumerate(
            zip(measures, self.file_starts.tolist(), strict=False)
        ):
            for function in own_functions(each.functions):
                span = slice(start + function.first_line - 1, start + function.end_line)
                line_function[span] = len(self.functions)
                self.functions.append(function)
                files.append(file)
        self.line_function, self.function_file = line_function, np.array(files, np.intp)

    def amended(self, rewritten: Mapping[int, int], *, may_be_fix: bool) -> "Snapshot":
        """Return a copy that knows more of its last change set, as a review does.

        `rewritten` gives, by a file's number in the history, further lines to count as both added
        and removed. No line's past changes.
        """
        last, edits = len(self.times) - 1, self.edits
        more = np.zeros(len(edits["file"]), np.int64)
        for file, count in rewritten.items():
            more[(edits["change_set"] == last) & (edits["file"] == file)] = count
        sizes, changes_lines, fixes = (
            self.sizes.copy(),
            self.changes_lines.copy(),
            self.may_be_fix.copy(),
        )
        sizes[last] += sum(rewritten.values())
        changes_lines[last] |= any(rewritten.values())
        fixes[last] = may_be_fix
        changed = {
            "edits": edits | {name: edits[name] + more for name in ("added", "removed")},
            "sizes": sizes,
            "changes_lines": changes_lines,
            "may_be_fix": fixes,
        }
        twin = copy.copy(self)
        vars(twin).update({name: read_only(value) for name, value in changed.items()})
        return twin

    def date_of(self, change_set: int) -> str:
        """Return the day on which the commit that names a change set was committed."""
        return self.chronicle.date_of_commit(int(self.chronicle.heads[change_set]))

    def by_change_set(self, edit_values: NDArray[Any]) -> Floats:
        """Return, for each change set, the sum of the values of its `edits`."""
        return np.bincount(self.edits["change_set"], edit_values, len(self.times)).astype(float)

    def lines_of(self, file: int) -> slice:
        return slice(*self.file_starts[file : file + 2].tolist())

    @shared_property
    def line_numbers(self) -> Integers:
        """Return each line's number in its file, from 1."""
        numbers: Integers = np.arange(1, len(self) + 1) - self.file_starts[self.line_file]
        return numbers

    @shared_property
    def file_sizes(self) -> Integers:
        """Return each file's number of lines, without its inline tests."""
        return np.bincount(self.line_file[self.is_product], minlength=len(self.paths))

    @shared_property
    def code_sizes(self) -> Integers:
        """Return the `sizes`, less the living lines among them that hold no code."""
        prose = np.bincount(
            self.matrix_change_sets, self.shapes["tokens"][self.matrix.lines] == 0, len(self.sizes)
        )
        return np.maximum(self.sizes - prose.astype(np.int64), 0)

    @shared_property
    def line_place(self) -> Integers:
        """Return each line's function. The rest of each file has a number after all functions."""
        outside = len(self.functions) + self.line_file
        return np.where(self.line_function == NO_FUNCTION, outside, self.line_function)

    @shared_property
    def place_file(self) -> Integers:
        """Return the file of each place, as `line_place` numbers them."""
        return np.append(self.function_file, np.arange(len(self.paths)))

    @shared_property
    def folders(self) -> list[str]:
        return sorted({_folder_of(path) for path in self.paths})

    @shared_property
    def file_folder(self) -> Integers:
        numbers = {folder: number for number, folder in enumerate(self.folders)}
        return np.array([numbers[_folder_of(path)] for path in self.paths], np.intp)

    @shared_property
    def function_metrics(self) -> dict[str, Integers]:
        """Return, by name, a number for each function, and then a 0 for NO_FUNCTION to index."""
        names = NUMBER_FIELDS
        table = np.array([*(function.numbers for function in self.functions), [0] * len(names)])
        return dict(zip(names, table.T, strict=True))

    @shared_property
    def matrix(self) -> ChangeMatrix:
        return self._past_of(np.flatnonzero(self.is_product))

    def _past_of(self, chosen: Integers) -> ChangeMatrix:
        line, touch = chosen.astype(np.int32), self.line_touch[chosen]
        lines, touches = [line], [touch]
        while len(touch := self.touch_previous[touch]):
            line, touch = line[touch > 0], touch[touch > 0]
            lines.append(line)
            touches.append(touch)
        return ChangeMatrix(np.concatenate(lines), np.concatenate(touches))

    @shared_property
    def matrix_change_sets(self) -> Integers:
        """Return the change set of each entry of the matrix."""
        return self.touch_change_set[self.matrix.touches]

    @shared_property
    def matrix_fix_weights(self) -> Floats:
        """Return, for each entry of the matrix, the weight of the fix that wrote it, else 0."""
        fixes, written_by = self.all_fixes, self.history.touches.table["fix"]
        return np.append(fixes.weights, 0)[fixes.of_commit].take(written_by[self.matrix.touches])

    @shared_property
    def touch_fix(self) -> Integers:
        """Return the fix that made each touch, or NO_FIX."""
        return self.fixes.of_commit.take(self.history.touches.table["fix"])

    @shared_property
    def scars(self) -> LineScars:
        lines, fixes = self.all_scars
        sure = self.fixes.of_commit[self.all_fixes.commits][fixes]
        return LineScars(lines[sure != NO_FIX], sure[sure != NO_FIX])

    @shared_property
    def all_scars(self) -> LineScars:
        """Return the scars of `all_fixes`."""
        line, fixes = self.scars_of(self.line_touch, self.all_fixes)
        # A fix also scars the comments and blank lines that it writes. Of those, only a blank line
        # that it did not write tells of code: the fix removed what stood below it.
        written_by = self.history.touches.table["fix"][self.line_touch[line]]
        is_above_removal = self.shapes["characters"][line] == 0
        is_above_removal &= self.all_fixes.of_commit[written_by] != fixes
        counts = self.is_code[line] | (is_above_removal & self.is_product[line])
        return LineScars(*distinct_pairs(line[counts], fixes[counts]))

    def scars_of(self, touches: Integers, among: FixSet) -> tuple[Integers, Integers]:
        """Return, for each fix's scar on these touches, the touch's position and the fix."""
        positions, commits = self._scarring(touches)
        fixes = among.of_commit[commits]
        return positions[fixes != NO_FIX], fixes[fixes != NO_FIX]

    def changes_at(self, lines: Integers) -> LineChanges:
        """Return the commits that wrote or edited the code on these lines, or left a scar there."""
        written = self._past_of(lines[self.is_code[lines]])
        positions, commits = self._scarring(self.line_touch[lines])
        scarred = lines[positions]
        # A scar on a comment is that of a removal, unless its commit wrote the comment.
        is_removal = self.line_function[scarred] != NO_FUNCTION
        writers = self.touch_change_set[self.line_touch[scarred]]
        is_removal &= writers != self.chronicle.of_commit[commits]
        counts = self.is_code[scarred] | is_removal
        return LineChanges(
            np.append(written.lines, scarred[counts]),
            np.append(self.touch_commit[written.touches], commits[counts]),
        )

    def _scarring(self, touches: Integers) -> tuple[Integers, Integers]:
        """Return, for each scar of these touches, the touch's position and the scar's commit."""
        first, rest, commits = self._scar_lists
        position, scar = np.arange(len(touches), dtype=np.int32), first[touches]
        positions, scars = [position[:0]], [scar[:0]]
        while len(position := position[scar != NO_SCARS]):
            scars.append(scar := scar[scar != NO_SCARS])
            positions.append(position)
            scar = rest[scar]
        return np.concatenate(positions), commits[np.concatenate(scars)]

    @shared_property
    def _scar_lists(self) -> tuple[Integers, Integers, Integers]:
        touches = self.history.touches
        return touches.table["scars"], touches.scars["rest"], touches.scars["commit"]

    def by_line(self, entry_values: NDArray[Any]) -> Floats:
        """Return, for each line, the sum of the values of its entries in the matrix."""
        return np.bincount(self.matrix.lines, entry_values, len(self)).astype(float, copy=False)


def _folder_of(path: str) -> str:
    return path.rpartition("/")[0] or "."

import random

import pytest

from sdpm_miner.source.functions import finding, sections
from sdpm_miner.source.measure import Blob, measure
from tests.stories import in_c


def measured(lines, *earlier, extension="c"):
    return measure(Blob(extension, "\n".join(lines).encode(), *earlier))


def test_only_the_edited_section_is_parsed_again(monkeypatch):
    before, parsed, parse = measured(in_c(range(30))), [], finding.by_lizard
    monkeypatch.setattr(
        finding, "by_lizard", lambda *section: parsed.append(section) or parse(*section)
    )
    after = measured(["// A new first line.", *in_c(range(30))], before)
    assert len(after.sections) > 10
    assert len(parsed) == 1
    assert after.functions == [function.shifted(1) for function in before.functions]


@pytest.mark.parametrize("seed", range(10))
def test_what_is_known_of_another_version_changes_nothing(seed):
    choose, lines = random.Random(seed), in_c(range(12))
    earlier = measured(lines)
    for _ in range(6):
        at = choose.randrange(len(lines))
        extra = choose.choice(["{", "}", "/*", "*/", "#if A", "#else", "#endif", "namespace n {"])
        lines[at : at + choose.randrange(2)] = [extra]
        earlier, fresh = measured(lines, earlier), measured(lines)
        assert earlier == fresh


@pytest.mark.parametrize(
    "around",
    [
        ([], []),
        (["namespace outer {"], ["}"]),
        (["#if A", "namespace one {", "#else", "namespace two {", "#endif"], ["}"]),
        (["/*"], ["*/", "int only() { return 1; }"]),
    ],
)
def test_sections_give_the_functions_of_the_whole_file(around, monkeypatch):
    lines = [*around[0], *in_c(range(12)), *around[1]]
    in_sections = measured(lines, extension="cpp").functions
    monkeypatch.setattr(sections, "SHORTEST", len(lines) + 1)
    assert in_sections == measured(lines, extension="cpp").functions != []

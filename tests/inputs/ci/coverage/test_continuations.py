import numpy as np
import pytest

from sdpm_miner.inputs.ci.coverage import with_continuations

# Before each line stand its state in the report and its state after: + covered, - untested.
CASES = {
    "a.py": """
++ rates = {
?+     "a(": call(
??         # why
?+         1),
?+ }
++ if a and \\
?+         b:
--     run(1,
++         2,
?-         3)
?? else:
??     excluded()
""",
    "a.js": """
++ each(items, (item) => {
--   const row = {
?-     size: { wide: 1 },
?-   };
??   ignored();
?? });
++ const text = items
?+   .join() +
?+   end;
?? function unused() {
?? }
""",
    "A.java": """
++ if (a
?+     && b) {
--     run(1,
?-         2);
?? }
++ i++;
?? int unlisted;
""",
    "a.rb": """
++ pattern = /\\(/
?? def unlisted
?? end
""",
}


@pytest.mark.parametrize("path", CASES)
def test_continuation_lines_follow_their_statement(path):
    rows = CASES[path].strip().splitlines()
    before = np.array(["?-+".index(row[0]) for row in rows], np.int8)
    after = with_continuations(before, path, [row[3:] for row in rows])
    assert ["?-+"[state] for state in after] == [row[1] for row in rows]
    assert ["?-+"[state] for state in before] == [row[0] for row in rows]

"""The English of commit messages, as far as it tells a bug fix from other work.

Phrases are regular expressions over lower-case words without punctuation or apostrophes, each
with one space on either side.
"""

import re

__all__: list[str] = []


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _phrases(text: str) -> re.Pattern[str]:
    choices = "|".join(re.split(r",\s+", text.strip()))
    # The leading literal space lets the engine skip from word to word.
    return re.compile(f" (?:{choices})(?= )")


FIX_TYPES = _words("fix fixes fixed bug bugfix hotfix security")
FEATURE_TYPES = _words("feat feature enh imp chore refactor perf")
COSMETIC_AREAS = _words("""
    doc docs documentation readme changelog changes news style lint typo typos release-notes
    known_bugs todo faq thanks authors license javadoc man manual""")

FIX = _words("""
    fix fixes fixed fixing fixup fixups bugfix bugfixes bugfixing hotfix hotfixes refix quickfix
    repair repaired repairs unbreak corrected corrects correcting""")
NOT_A_FIX = _phrases(r"""
    fixed (?:size|sized|width|length|point|rate|number|position|array|buffer|delay),
    for fixing, a fixed, the fixed, to fixed, be fixed, is fixed, was fixed, already fixed,
    bug (?:reports?|tracker|bounty|template|numbers?), known bugs?, failure messages?,
    regression (?:tests?|testing|suite|models?), linear regression, logistic regression,
    tests? (?:case )?for (?:\w+ ){0,3}(?:fix|bugs?|crash|regression|leak), stack overflow""")

# Whatever else a subject says, it reports a failure.
FAILURE = _words("""
    crash crashes crashed crashing segfault segfaults segv sigsegv oops npe npes deadlock deadlocks
    livelock lockup leak leaks leaked leaking memleak memleaks corruption overflow overflows
    underflow overrun overread uaf oob regression regressions hang hangs hanging race races racy
    cve xss vulnerability buggy bugs nullpointerexception uninitialized uninitialised""")
FAILURE_PHRASES = _phrases(r"""
    use after free, double free, off by one, out of bounds?, null (?:pointer |ptr )?deref\w*,
    divi\w+ by (?:zero|0), infinite (?:loop|recursion), endless loop, segmentation fault,
    undefined behaviou?r, data loss, sql injection""")

# A subject with one of these is a fix, unless it adds a feature or tidies.
DEFECT = _words("""
    bug incorrect incorrectly wrong wrongly erroneous erroneously broken breakage correctly properly
    accidental accidentally mistakenly forgot forgotten faulty spurious workaround panic panics
    fails failing mismatch stuck glitch flaky mistake dangling""")
DEFECT_PHRASES = _phrases(r"""
    not work(?:ing)?, doesnt work, didnt work, work around,
    (?:build|compile|compilation|syntax|link|linker|test) (?:errors?|failures?),
    (?:avoid|prevent|solve|address)\w* (?:\w+ ){0,4}(?:\w*error|\w*exception|failure|conflict)s?,
    (?:avoid|resolve|solve|address)\w* (?:\w+ ){0,3}(?:problem|issue|collision)s?,
    (?:work|works|working|build|compile|pass) again, get (?:\w+ ){1,4}right, should not, shouldnt,
    (?:null|nil|bounds) (?:pointer )?(?:check|test)s?, check\w* (?:for )?(?:null|nil),
    (?:dont|do not|not) (?:fail|break|lose|throw|clobber|overwrite|assume),
    add\w* (?:a |the )?missing, make sure""")
# These open a subject that says what must no longer happen.
GUARDING_VERBS = _words("""
    avoid avoids avoided prevent prevents prevented ensure ensures ensured guard protect dont never
    handle handled proper""")

# Half a reason: it takes another, in the subject or the body.
HINT = _words("""
    avoid avoids prevent prevents prevented ensure ensures handle handles handling guard protect
    dont doesnt not never cannot cant missing proper correct invalid error errors exception failure
    failed fail problem problems issue issues null nil check restore bogus stale bad unexpected
    ignore""")
BODY_HINT = _words("""
    incorrect incorrectly wrong wrongly erroneous erroneously broken broke breaks breaking breakage
    accidentally mistakenly forgot fails failed failing failure failures bug problem problems
    caused causes causing otherwise properly correctly stuck spurious garbage panic invalid
    unexpected unexpectedly corrupt corrupted missed instability dereference""")
BODY_PHRASES = _phrases(r"""
    lead(?:s|ing)? to, result(?:s|ed|ing) in, ends? up, introduced (?:by|in), was not, wasnt,
    did not, didnt, would (?:not|never|be)""")

FEATURE_VERBS = _words("""
    add adds added adding implement implements implemented implementing introduce introduces
    introduced support supports allow allows allowed enable new create created provide expose
    feature initial permit""")
TIDYING_VERBS = _words("""
    refactor refactored refactoring rename renamed cleanup cleanups clean cleaned tidy simplify
    simplified move moved extract split convert bump bumped upgrade release prepare deprecate
    deprecated optimize optimized optimise document documented clarify mention explain describe
    polish translate translated cleans rework rewrite""")

# Cosmetic wherever they stand in a subject.
COSMETIC = _words("""
    typo typos tpyo spelling misspelling misspellings misspelled misspelt grammar grammatical
    wording readme changelog javadoc javadocs jsdoc godoc doxygen kerneldoc documentation manpage
    lint linter linting linters eslint tslint jshint pylint cpplint golint flake8 pep8 pyflakes ruff
    mypy rubocop clippy checkstyle checkpatch checksrc codestyle gofmt prettier codespell cosmetic
    cosmetics nit nits nitpick copyright unused pmd""")
# Cosmetic only as the thing fixed: "fix the comments", but not "fix comment parsing".
COSMETIC_OBJECTS = _words("""
    doc docs docstring docstrings comment comments style styles styling formatting indent
    indentation whitespace whitespaces spacing spaces warning warnings warn review conflict
    conflicts license licence link links badge badges punctuation capitalization naming translation
    translations example examples changes md rst description tags annotations""")
PHRASE_ENDS = _words("""
    in on for of from with without when while if after before to at by and that which about during
    under as so is are was not""")

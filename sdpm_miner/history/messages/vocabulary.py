"""This module lists the English words and phrases that tell a bug fix from other work.

Phrases are regular expressions over lower-case words without punctuation or apostrophes, each
with one space on either side.
"""

import re
import string

from sdpm_miner.patterns import lazy_pattern

__all__: list[str] = []

_PUNCTUATION = string.punctuation.replace("_", "").encode()
_TO_SPACES = bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION))


def words_of(text: str) -> list[str]:
    """Split text into its ASCII words, dropping apostrophes and keeping underscores."""
    # Translating bytes is several times faster than a regular expression.
    return text.encode("ascii", "replace").translate(_TO_SPACES, b"'").decode().split()


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _phrases(text: str) -> re.Pattern[str]:
    choices = "|".join(re.split(r",\s+", text.strip()))
    # The leading literal space lets the engine skip from word to word.
    return lazy_pattern(f" (?:{choices})(?= )")


FIX_TYPES = _words("fix fixes fixed bug bugfix hotfix security")
FEATURE_TYPES = _words("feat feature enh imp chore refactor perf")
# Before the colon of a subject, and in the brackets of "fix(...):".
UPKEEP_SCOPES = _words("""
    doc docs readme changelog lint typo typos typing types test tests e2e ci deps deps-dev""")
UPKEEP_AREAS = (UPKEEP_SCOPES - {"types"}) | _words("""
    documentation changes style release-notes known_bugs todo faq thanks authors license javadoc
    testsuite selftests cicd gha travis appveyor cirrus circleci""")

FIX = _words("""
    fix fixes fixed fixing fixup fixups bugfix bugfixes bugfixing hotfix hotfixes refix quickfix
    repair repaired repairs unbreak corrected corrects correcting fixs fixd fixe fixex fixt fixies
    fxi fxied fiexed fixied fixxed fixedd bugifx bugfixed""")
NOT_A_FIX = _phrases(r"""
    (?<=\w )fixed (?:size|sized|width|length|point|rate|array|buffer|delay|form|version),
    (?:add|adds|added) fix (?:option|argument|flag),
    for fixing, a fixed, the fixed, to fixed, to be fixed, already fixed,
    bug (?:reports?|tracker|bounty|template|numbers?), known bugs?, failure messages?,
    regression (?:tests?|testing|suite|models?), linear regression, logistic regression,
    tests? (?:case )?for (?:(?!and )\w+ ){0,3}(?:fix|bugs?|crash|regression|leak)""")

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
    fails failing mismatch stuck glitch flaky mistake dangling broke improperly
    inadvertently corrupted solves solved flicker flickering unbalanced malformed misplaced
    unintended unintentionally unhandled uncaught freeze freezes malfunction inverted truncation
    oversight defect correction""")
DEFECT_PHRASES = _phrases(r"""
    not work(?:ing)?, doesnt work, didnt work, work around,
    (?:build|compile|compilation|syntax|link|linker|test) (?:errors?|failures?),
    (?:avoid|prevent|solve|address)\w* (?:\w+ ){0,4}(?:\w*error|\w*exception|failure|conflict)s?,
    (?:avoid|resolve|solve|address)\w* (?:\w+ ){0,3}(?:problem|issue|collision)s?,
    (?:work|works|working|build|compile|pass) again, get (?:\w+ ){1,4}right, should not, shouldnt,
    (?:throws|raises) (?:an? )?\w+(?:error|exception), too (?:early|late|soon), no longer works?,
    (?:null|nil|bounds) (?:pointer )?(?:check|test)s?, check\w* (?:for )?(?:null|nil),
    (?:dont|do not|not) (?:fail|break|lose|throw|clobber|overwrite|assume),
    (?:was|were) (?:not|missing|ignored), wasnt, does not, doesnt, not being, failed to,
    (?:issues?|problems?) (?:with|when|where|in), (?:error|exception) when,
    (?:the|use) (?:correct|right|proper), account for, even (?:if|when),
    only (?:\w+ ){1,4}(?:if|when),
    add\w* (?:a |the )?missing, (?<!\w )missing, make sure""")
# These open a subject that says what must no longer happen.
GUARDING_VERBS = _words("""
    avoid avoids avoided prevent prevents prevented ensure ensures ensured guard protect dont never
    handle handled proper preserve respect honor honour bail actually really""")

# Each of these is a weak cue: a fix needs another one, in the subject or the body.
HINT = _words("""
    avoid avoids prevent prevents prevented ensure ensures handle handles handling guard protect
    dont doesnt not never cannot cant missing proper correct invalid error errors exception failure
    failed fail problem problems issue issues null nil check restore bogus stale bad unexpected
    ignore disable skip always undefined empty reset""")
BODY_HINT = _words("""
    incorrect incorrectly wrong wrongly erroneous erroneously broken broke breaks breaking breakage
    accidentally mistakenly forgot fails failed failing failure failures bug problem problems
    caused causes causing otherwise properly correctly stuck spurious garbage panic invalid
    unexpected unexpectedly corrupt corrupted missed instability dereference error errors exception
    freed null undefined assertion reproduce""")
BODY_PHRASES = _phrases(r"""
    lead(?:s|ing)? to, result(?:s|ed|ing) in, ends? up, introduced (?:by|in), was not, wasnt,
    did not, didnt, would (?:not|never|be), were not""")
# A message that names the cause of a defect has one of these.
BLAME = _words("regression regressions regressed broke broken breakage introduced caused fallout")

FEATURE_VERBS = _words("""
    add adds added adding implement implements implemented implementing introduce introduces
    introduced support supports allow allows allowed enable new create created provide expose
    feature initial permit""")
TIDYING_VERBS = _words("""
    refactor refactored refactoring rename renamed cleanup cleanups clean cleaned tidy simplify
    simplified move moved extract split convert bump bumped upgrade release prepare deprecate
    deprecated optimize optimized optimise document documented clarify mention explain describe
    polish translate translated cleans rework rewrite test""")

# "Avoid a copy" guards against nothing when it is done for speed.
SPEEDING_UP = _words("""
    optimization optimizations optimisation optimisations performance speedup faster""")

# Cosmetic wherever they stand in a subject.
COSMETIC = _words("""
    typo typos tpyo spelling misspelling misspellings misspelled misspelt grammar grammatical
    wording readme changelog javadoc javadocs jsdoc godoc doxygen kerneldoc documentation
    manpage lint lints linter linting linters eslint tslint jshint pylint cpplint golint flake8
    pep8 pyflakes ruff mypy rubocop clippy checkstyle checkpatch checksrc codestyle gofmt
    prettier codespell cosmetic cosmetics nit nits nitpick copyright unused pmd
    pyright typehints goimports golangci rustfmt isort styleci
    phpcs cocci""")
# Cosmetic only as the thing fixed: "fix the comments", but not "fix comment parsing".
UPKEEP_OBJECTS = _words("""
    doc docs comment comments style styles styling formatting indent indentation whitespace
    whitespaces spaces warning warnings warn review license licence badge badges punctuation
    capitalization naming changes md rst description annotations tag docstr docstring docstrings
    feedback typing typings example examples""")
# The same, for the last words of the thing fixed.
UPKEEP_OBJECT_PHRASES = _phrases(r"""
    (?:type (?:hints?|hinting|checks|checking)|return types?|import order)(?= $),
    (?:typing|style|styling|formatting) (?:error|issue)s?(?= $), (?<!\w )(?:types|format)(?= $),
    (?:dead|docs?) (?:\w+ )?links?, broken links?, license headers?, code format,
    (?:rst|sphinx) (?:markup|syntax|rendering)""")
UPKEEP_PLACES = _phrases(r"""
    docs?, in (?:docstr|docstring)s?(?= $),
    in (?:the |an? )?(?:\w+ )?(?:examples?|man ?pages?|guide|tutorial|\w+ md)(?= $)""")
# These leave "fix: some compiler warnings" with nothing but its object.
FILLERS = FIX | _words("a the some more minor small few and address update code compiler build")
PHRASE_ENDS = _words("""
    in on for of from with without when while if after before to at by and that which about during
    under as so is are was not flagged reported found due caused again too
    add adds added adding""")

# What is called a fix, and speaks of one of these five, most often repairs nothing for a user.
CHECKERS = _words("""
    warning warnings warn lint style coverity sonar sonarcloud sonarqube findbugs spotbugs analyzer
    analyser analysis cppcheck codeql lgtm codacy deepsource errorprone phpstan psalm staticcheck
    vet gosec tidy smell smells codesmells silence silences silenced suppress quiet appease placate
    pacify complaint complaints complains complaining happy pedantic violation violations""")
TYPING = _words("""
    type types typing typings typed typedef typedefs annotation annotations hint hints typescript
    ts tsc mypy pyright generic generics overload overloads infer inference signature signatures
    cast casts typecast const constness prototype prototypes declaration declarations export
    exports import imports include includes phpdoc""")
TESTING = _words("""
    test tests testing unittest unittests spec specs ci coverage flaky travis appveyor mock mocks
    benchmark benchmarks bench example examples demo link links""")
BUILDING = _words("""
    build builds building compiler compile compiles compiling compilation clang gcc msvc mingw
    automake cmake makefile configure merge conflict conflicts rebase version release""")
POLISH = _words("""
    cleanup refactor refactoring rename deprecated deprecation deprecations unnecessary unneeded
    useless redundant needless dead naming consistent consistency review comments feedback
    suggestion suggestions minor improve improved improves improvement improvements better nicer
    clearer clarify clarified readability todo wip tweak tweaks polish spacing inefficiency
    inefficient speed slow optional optionally support ability customize configurable misc various
    stuff things hack simplify simpler""")
# A title that says in which case something happens most often tells of a repair.
CIRCUMSTANCES = _words("""
    when whenever if after before while during unless case cases edge corner empty null nil none
    zero negative twice multiple nested trailing leading concurrent""")

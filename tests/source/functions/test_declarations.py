import pytest

from sdpm_miner.source.measure import Blob, MeasureStatus, measure

AREA = "int area(int w, int h) {\n  return w < h ? 0 : w * h;\n}\n"


def functions(extension, text):
    result = measure(Blob(extension, text.encode()))
    assert result.kind is MeasureStatus.MEASURED
    return result.functions


def bounds(extension, text):
    return [function[:3] for function in functions(extension, text)]


@pytest.mark.parametrize(
    ("extension", "declaration"),
    [
        ("java", "static final boolean OLD = Build.LEVEL < 21;"),
        ("java", "static final int MASK = ONE << 2;"),
        ("java", 'Map<A, List<B>> c = d<e ? f("<") : null; // <'),
        ("java", "Runnable r = () -> { if (a < b) { f(); } };"),
        ("cs", "const bool Old = Level < 21;"),
        ("cs", "public readonly record struct Pair<T>(T A, T B);"),
        ("cs", "Func<int> one = static () => 1;"),
        ("c", "static const int SMALL = LIMIT < 8;"),
        ("c", "enum { SMALL = LIMIT < 8 };"),
        ("cpp", "template <int N, typename = std::enable_if_t<(N < 8)>>"),
        ("cpp", "template <int N, bool Small = N < 8>"),
        ("cpp", "template <typename T> concept Small = requires(T a) { a < 8; };"),
        ("cpp", "void fill(int mask = ~(0), bool all = N > 1);"),
    ],
)
def test_a_declaration_changes_nothing_in_the_function_below(extension, declaration):
    source = (
        f"class Pool {{\nFIRST\n{AREA}}}\n" if extension in ("java", "cs") else f"FIRST\n{AREA}"
    )
    (alone,) = functions(extension, source.replace("FIRST", ""))
    assert alone.name.endswith("area")
    assert functions(extension, source.replace("FIRST", declaration)) == [alone]


def test_directives_count_the_same_in_a_rewritten_file():
    source = "#define OPEN /* a \\\n b */ { \\\n f(\nint g(void) {\n#if A\n  h();\n#endif\n}\n"
    (alone,) = functions("c", source)
    assert alone.complexity == 2
    assert functions("c", source + "int small = LIMIT < 8;\n") == [alone]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("T half(T v) requires Number<T>", "half"),
        ("T half(T v) requires requires(T a) { a / 2; }", "half"),
        ("template <class T> requires requires(T a) { a / 2; } T half(T v)", "half"),
        ("auto half(T v) -> decltype(f(v, Tag<2>{}))", "half"),
        ("void Box::shut() LOCKS_EXCLUDED(mutex_)", "Box::shut"),
        ("void shut() const override final", "shut"),
        ("Box::Box(int n) : a_(n < 1), b_{n}", "Box::Box"),
        ("Box operator~() const", "operator ~"),
        ("bool operator<(Box b) const", "operator <"),
        ("register_type(box) int size(Box b)", "size"),
        ("TEST(Box, Opens)", "TEST"),
    ],
)
def test_cpp_headers(header, name):
    assert bounds("cpp", f"{header} {{\n  go();\n}}\n{AREA}") == [(name, 1, 3), ("area", 4, 6)]


def test_a_function_try_block_ends_with_its_last_handler():
    source = "Box::Box(int n) try : n_{n} {\n  a();\n} catch (E e) {\n} catch (...) {\n  b();\n}\n"
    assert bounds("cpp", source + AREA) == [("Box::Box", 1, 6), ("area", 7, 9)]


def test_the_method_of_an_enum_constant_has_the_name_of_that_constant():
    body = " {\n    int read() {\n    }\n  }"
    source = f"enum State {{\n  OPEN{body},\n  AJAR(1), @Old SHUT(a < 2){body};\n{AREA}}}\n"
    assert bounds("java", source) == [
        ("OPEN::read", 3, 4),
        ("SHUT::read", 7, 8),
        ("State::area", 10, 12),
    ]


@pytest.mark.parametrize(
    ("extension", "start", "name"),
    [
        ("java", "class Box {\nint flip(int a) {\n  return ~(a);\n}", "Box::flip"),
        ("java", "record Box(int a) {\nBox {\n  if (a < 0) { fail(); }\n}", "Box::Box"),
        ("cs", "record struct Box(int A) {\nint Flip() {\n  return 1;\n}", "Box::Flip"),
        ("cs", "class Box {\nbool Small {\n  get { return a < b; }\n}", "Small"),
        ("cs", 'class Box {\nstring Label() {\n  return $"{(a ? "}" : "")}";\n}', "Box::Label"),
    ],
)
def test_members_of_a_class(extension, start, name):
    assert bounds(extension, f"{start}\n{AREA}}}\n") == [(name, 2, 4), ("Box::area", 5, 7)]


def test_a_kotlin_template_may_hold_a_brace_in_a_string():
    source = 'fun label(n: Int) {\n  val s = "${if (n > 1) "}" else "one"} of"\n  show(s)\n}\n'
    assert bounds("kt", source) == [("label", 1, 4)]


def test_kotlin_constructors_but_for_the_one_that_heads_the_class():
    header = "class Box\n@Inject(a)\nprivate constructor(\n  val a: Int = 1,\n) {\n"
    source = header + "  init {\n    f()\n  }\n  constructor() : this(2) {\n    g()\n  }\n}\n"
    assert bounds("kt", source) == [("init", 6, 8), ("constructor", 9, 11)]


@pytest.mark.parametrize(
    ("extension", "above", "function"),
    [
        ("java", ["@Override", '@Names({"a",', '    "b"})'], "int f() { return 1; }"),
        ("cs", ["[Pure]", "#if NET", "[Obsolete(Why)]", "#endif"], "int F() { return 1; }"),
        ("kt", ["@JvmStatic"], "fun f(): Int { return 1 }"),
        ("py", ["@cache(", "    size=1,", ")", "# Why.", "@a.b"], "def f(): return 1"),
        ("rs", ["#[inline]"], "fn f() -> u8 { 1 }"),
    ],
)
def test_annotations_belong_to_their_function(extension, above, function):
    field = "@Inject val a = b(1)" if extension == "kt" else "a = b[1];"
    [found] = measure(Blob(extension, "\n".join([field, *above, function, ""]).encode())).functions
    assert (found.first_line, found.start_line) == (2, 2 + len(above))

import textwrap

import pytest

from sdpm_miner.source.measure import Blob, measure


def functions(extension, text):
    return measure(Blob(extension, textwrap.dedent(text).lstrip("\n").encode())).functions


def named(extension, text):
    found = functions(extension, text)
    return [(f.qualified_name, f.start_line, f.end_line) for f in found if "(" not in f.name]


@pytest.mark.parametrize(
    ("extension", "text", "name"),
    [
        ("py", "class Cart(Base):\n  @property\n  def total(self):\n    pass", "total"),
        ("go", "package a\nfunc (c *Cart[T]) total() int {\n}", "total"),
        (
            "rs",
            "impl<'a, T: Into<u8>> Sum for &'a Cart<T>\nwhere T: A\n{\n  fn total() {}\n}",
            "total",
        ),
        ("ts", "export default class Cart extends A {\n  total() {\n  }\n}", "total"),
        ("ts", "class Cart {\n  private total = async () => {\n  }\n}", "total"),
        ("rb", "module A\n  class Cart < B\n    def total\n      1\n    end\n  end\nend", "total"),
        ("kt", "data class Cart(\n  val a: Int,\n) {\n  fun total(): Int {\n  }\n}", "total"),
        ("swift", "extension Cart: A {\n  func total() {\n  }\n}", "total"),
        ("java", "class A {\n  B c = new Cart<>() {\n    int total() {\n    }\n  };\n}", "total"),
        ("java", "public class Cart {\n  int total() {\n  }\n}", "Cart::total"),
        ("cpp", "class Cart {\npublic:\n  int total() {\n  }\n};", "Cart::total"),
        ("cpp", "int Cart::total() {\n}", "Cart::total"),
    ],
)
def test_a_method_knows_its_class(extension, text, name):
    (method,) = functions(extension, text)
    assert (method.name, method.owner) == (name, "Cart")
    assert method.qualified_name == ("Cart.total" if name == "total" else name)


def test_other_functions_have_no_class():
    source = "class A:\n  def b(self):\n    def c():\n      pass\nif d:\n  def e():\n    pass"
    assert [function.owner for function in functions("py", source)] == ["A", "", ""]
    assert functions("cpp", "namespace a {\nint b() {\n}\n}")[0].owner == ""


def test_a_class_inside_a_function_is_named_after_it():
    _, method = functions("py", "def make():\n  class Cart:\n    def total(self):\n      pass")
    assert (method.name, method.owner) == ("make.total", "Cart")
    assert method.qualified_name == "make.Cart.total"
    names = "make.Cart.total", "Cart.total", "make.total", "Cart.make.total"
    assert all(map(method.is_called, names))
    assert (
        named("jl", "module M\n  function Base.show(a)\n    1\n  end\nend")[0][0] == "M.Base.show"
    )


def test_csharp_properties_that_hold_code():
    source = """
        class Shop
        {
            public int Plain { get; private set; } = 1;
            public IList<int> Sorted => items
                .Order();
            public string Label
            {
                get { if (a) { return b; } return c; }
                set { foreach (var d in e) { f(); } }
            }
            int this[int at] { get => items[at]; }
            int Kind(object a)
            {
                return a switch
                {
                    Box b => 1,
                };
            }
        }
    """
    assert named("cs", source) == [
        ("Shop.Sorted", 4, 5),
        ("Shop.Label", 6, 10),
        ("Shop.this", 11, 11),
        ("Shop::Kind", 12, 18),
    ]


def test_a_function_takes_the_name_that_it_is_bound_to():
    source = """
        export const Row = React.memo(({ id }) => {
          const cells = id.map((cell) => {
            return cell
          })
        })
        const Field = forwardRef<A, B>(
          (props, ref) => {
            return null
          },
        )
        const save = debounce(function () {
          send()
        }, 10)
        const move: Move = (
          from,
          to,
        ): void => {
          go()
        }
        export default function () {
          run()
        }
    """
    assert named("tsx", source) == [
        ("Row", 1, 5),
        ("Field", 6, 9),
        ("save", 11, 13),
        ("move", 14, 19),
        ("default", 20, 22),
    ]
    go = "package a\nvar root = &Command{\n\tRun: func(a int) {\n\t\tb()\n\t},\n}"
    assert named("go", go) == [("Run", 3, 5)]


def test_the_type_of_a_function_is_no_function():
    source = "type A = (\n  b: C,\n) => void\ninterface D {\n  e?: (\n    f: G,\n  ) => void\n}\n"
    assert functions("ts", source) == []


def test_a_razor_method():
    source = "<p>It's</p>\n@code {\n  private async Task Load()\n  {\n    a();\n  }\n}"
    assert named("razor", source) == [("Load", 3, 6)]

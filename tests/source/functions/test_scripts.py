"""JavaScript and TypeScript that lizard alone misreads."""

import textwrap
import time

import pytest

from sdpm_miner.source.functions.script_outline import outline_script
from sdpm_miner.source.measure import Blob, measure

CASES = {
    "a default of a type parameter": (
        """
        export const load = <S extends Shop = Shop>(): Cart<S> => {
          return find()
        }
        export const save = <S extends Shop = Shop>(
          cart: Cart<S>
        ): Saver => {
          return store(cart)
        }
        """,
        [("load", 1, 3), ("save", 4, 8)],
    ),
    "type parameters on their own lines": (
        """
        export const check = <
          A,
          B extends { id: A } = { id: A },
        >(
          rule: (value: A) => B
        ): Check<B> => {
          return run(rule)
        }
        class Shop {
          open<
            A extends string,
          >(
            door: A
          ): Door<A> {
            return door
          }
        }
        """,
        [("check", 1, 8), ("Shop.open", 10, 16)],
    ),
    "an arrow that returns an arrow": (
        """
        export const handler =
          (shop: Shop) =>
          async (request: Request) => {
            return shop.serve(request)
          }
        """,
        [("handler", 1, 5)],
    ),
    "a generic arrow that returns an arrow": (
        """
        const hook =
          <T extends Listener = () => void>(kind: Kind) =>
          (
            listener: T,
          ): void => {
            add(kind, listener)
          }
        """,
        [("hook", 1, 7)],
    ),
    "an arrow that returns a named function": (
        """
        export const guard = (): Handler =>
          async function check(request) {
            await request.next()
          }
        """,
        [("guard", 1, 4), ("check", 2, 4)],
    ),
    "a body without braces": (
        """
        function total(items) {
          const price = () =>
            typeof items === 'function' ? (items as () => Price)() : (items as Price)

          const sum = price()
          return sum
        }
        """,
        [("total", 1, 7), ("price", 2, 3)],
    ),
    "a generator under a key": (
        """
        const source = {
          items: async function* () {
            do {
              const page = await next()
              for (const item of page.items ?? []) {
                yield item
              }
            } while (more())
          },
        }
        """,
        [("items", 2, 9)],
    ),
    "computed and quoted names": (
        """
        class Pool {
          get [size] () {
            return 1
          }
          get var() {
            return 2
          }
        }
        readers['long int'] = function (value) {
          return value
        }
        """,
        [("Pool.get size", 2, 4), ("Pool.get var", 5, 7), ("readers['long int']", 9, 11)],
    ),
    "a callback is not named after its call": (
        """
        function read(input) {
          const word = collect(
            (char) => isLetter(char),
            input
          )
        }
        const forms = {
          open: (kind: Kind): Form<{}> => {
            switch (kind) {
              case "shop": {
                return lazy(() =>
                  import("./shop").then((found) => found.Form),
                );
              }
            }
          },
        };
        """,
        [("read", 1, 6), ("open", 8, 16)],
    ),
    "a type or a choice is no function": (
        """
        const address = (options: Options) => {
          const server = find<{
            peer?: (request: Request) => {
              port: number
            } | null
          }>(options)
          options = isLazy(options) ? options(server) : options
          const port =
            typeof options?.port === 'string'
              ? options.port
              : 0
          return port
        }
        """,
        [("address", 1, 13)],
    ),
    "an anonymous function stays part of the one around it": (
        """
        function listen(shop) {
          shop[onClose] = (error) => {
            log(error)
          }
        }
        """,
        [("listen", 1, 5)],
    ),
    "a wrapped function is there once": (
        """
        export const Card = memo(
          function Card(props) {
            return props.id
          }
        )
        """,
        [("Card", 1, 4)],
    ),
}


@pytest.mark.parametrize("extension", ["ts", "tsx"])
@pytest.mark.parametrize("case", CASES)
def test_names_and_bounds(case, extension):
    text, expected = CASES[case]
    found = measure(Blob(extension, textwrap.dedent(text).lstrip("\n").encode())).functions
    named = [(f.qualified_name, f.start_line, f.end_line) for f in found if "(" not in f.name]
    assert named == expected


def test_a_signature_or_a_statement_is_not_outlined():
    code = ["function a(b: B): { c: C }", "function a(b): D;", "if (a) {", "}", "a(b)", "e = (f)"]
    assert list(outline_script(code)) == []


def test_brackets_that_do_not_pair_give_no_outline():
    assert list(outline_script(["function a() {", "  b(]", "}"])) == []


@pytest.mark.parametrize("line", ["a: b |", "a<", "a = b =>", "async " * 50, "a = (): b<"])
def test_the_outline_of_endless_headers_is_quick(line):
    began = time.process_time()
    list(outline_script([line] * 3000))
    assert time.process_time() - began < 5

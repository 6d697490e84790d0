"""A small shop to inspect, and the commands of a round."""

import re

from tests.helpers import sdpm, sdpm_json, sdpm_rows

TOTAL = """\
class Cart:
    def total(self, coupon):
        net = sum(item.price for item in self.items)
        mean = net / len(self.items)
        if coupon and coupon.is_valid:
            net -= round(net * coupon.rate, 2)
        return net + shipping_for(mean)
"""
RATE = """\
def rate_of(country, goods):
    if country not in RATES:
        raise KeyError(f"no tax rate for {country}")
    reduced = goods in REDUCED_GOODS
    return RATES[country].low if reduced else RATES[country].high
"""
SHIPPING = """\
def shipping_for(weight):
    for limit, price in SHIPPING_STEPS:
        if weight <= limit:
            return price
    return HEAVY_PRICE + weight * PRICE_PER_KILO
"""
CART, TAX = "shop/cart.py", "shop/tax.py"
THE_TOTAL, THE_RATE = f"{CART}::Cart.total", f"{TAX}::rate_of"


class Shop:
    def __init__(self, repo, folder):
        self.repo, self.folder = repo, folder
        before = TOTAL.replace("coupon and coupon.is_valid", "coupon")
        tests = "def test_plain():\n    assert Cart().total(None) == 0\n"
        files = {CART: f"{before}\n\n{SHIPPING}", TAX: RATE, "tests/test_cart.py": tests}
        self.first = repo.commit("Start the shop", files)
        tests += "\n\ndef test_expired():\n    assert Cart().total(OLD) == 0\n"
        self.fix = repo.commit(
            "Fix a crash on an expired coupon\n\nIts rate is None.\n\nSigned-off-by: dev <d@e.org>",
            {CART: f"{TOTAL}\n\n{SHIPPING}", "tests/test_cart.py": tests},
        )

    def record(self, *options, code=0):
        return sdpm("record", self.repo, "--jobs", 1, "--to", self.folder, *options, code=code)

    def clean(self, place=THE_RATE, by="ana", code=0):
        return self.record("--inspected", place, "--clean", "--by", by, code=code)

    def defect(self, place=THE_TOTAL, line=4, text="An empty cart divides by zero", *more):
        said = self.record(
            "--inspected", place, "--defect", text, "--line", line, "--by", "ana", *more
        )
        return re.search(r"defect (\w+)", said.stdout)[1]

    def _command(self, name, *options):
        return name, self.repo, "--jobs", 1, "--inspections", self.folder, *options

    def text(self, *command, code=0):
        return sdpm(*self._command(*command), code=code).output

    def rows(self, *command):
        return sdpm_rows(*self._command(*command))

    def json(self, *command):
        return sdpm_json(*self._command(*command))

    def queue(self, *options):
        return {row["function"]: row["state"] for row in self.rows("inspect", *options)}

    def defects(self):
        keys = ("state", "path", "line", "function")
        return [tuple(row[key] for key in keys) for row in self.rows("defects")]

    def edit(self, path, old, new, message=None):
        text = (self.repo.path / path).read_text()
        assert old in text
        self.repo.write({path: text.replace(old, new)})
        return message and self.repo.commit(message)

    def files(self):
        return sorted(self.folder.glob("*.json"))

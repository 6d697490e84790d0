"""A small shop whose `total` was fixed a month ago, and ways to review a change to it."""

from tests.helpers import sdpm, sdpm_json

CART = """\
import tax

def total(items, coupon):
    net = sum(item.price for item in items)
    if coupon and not coupon.expired:
        net -= coupon.amount
    log("Worked out the totl of the cart")
    return net + tax.on(net)

def pay(user):
    reserve(user.cart)
    if user.is_active:
        notify(user)
        charge(user)
    return user.receipt

def orders(db):
    return db.run('''
        SELECT id FROM orders
        WHERE paid = 1
    ''')
"""
FIXED = "    if coupon and not coupon.expired:\n"
LOG = '    log("Worked out the totl of the cart")\n'
REMOVED = "    net = round(net, 0)\n"
TAX = "def on(net):\n    audit(net, rate)\n    return net * rate\n"
TEST = "tests/test_cart.py"
SUBJECT = "Fix a crash on an expired coupon"


def build(repo):
    """The fix writes FIXED, removes REMOVED and adds TEST. The branch `topic` is checked out."""
    broken = CART.replace(FIXED, "    if coupon:\n").replace(LOG, REMOVED + LOG)
    repo.commit("Start", {"cart.py": broken, "tax.py": TAX, "tests/test_tax.py": "assert on\n"})
    repo.commit(SUBJECT, {"cart.py": CART, TEST: "assert total\n"}, days=30)
    repo.commit("Describe it", {"README.md": "A shop.\n"}, days=30)
    repo.git("switch", "-qc", "topic")
    return repo


def cart(*swaps):
    """The cart, with each text replaced by the one after it."""
    text = CART
    for old, new in zip(swaps[::2], swaps[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return {"cart.py": text}


REWRITE = cart(FIXED, "    if coupon is not None:\n")


def review(repo, files=None, *options):
    """Of uncommitted edits, which spares a commit."""
    repo.write(files or {})
    return sdpm_json("review", repo, *options)


def said(repo, *options, code=0):
    return " ".join(sdpm("review", repo, *options, code=code).stdout.split())


def kinds(report):
    return [(each["kind"], each["function"], each["line"]) for each in report["findings"]]

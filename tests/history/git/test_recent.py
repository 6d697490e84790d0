from sdpm_miner.history.git.recent import ENTRY_BYTES, Recent


class Shelf:
    """A store with room for four small values, which notes the keys that it had to read."""

    def __init__(self, **values):
        self.values, self.recent = values, Recent(4 * (ENTRY_BYTES + 1), len)

    def unread(self, keys):
        asked = []

        def read(missing):
            asked.extend(missing)
            return {key: self.values[key] for key in missing if key in self.values}

        assert self.recent.get(keys, read) == {k: v for k, v in self.values.items() if k in keys}
        return "".join(asked)


def test_a_value_is_read_once_and_the_one_unused_longest_goes_first():
    shelf = Shelf(a="1", b="2", c="3", d="4", e="5")
    assert [shelf.unread(keys) for keys in ("abca", "ad", "e")] == ["abc", "d", "e"]
    assert [shelf.unread(keys) for keys in ("acde", "b")] == ["", "b"]


def test_more_than_fits_is_given_whole():
    assert Shelf(**dict.fromkeys("abcdefg", "1")).unread("abcdefg") == "abcdefg"


def test_a_huge_value_takes_no_room_and_an_absent_one_is_sought_again():
    shelf = Shelf(a="1", b="2", h="x" * 2 * ENTRY_BYTES)
    assert [shelf.unread("abhz"), shelf.unread("abhz")] == ["abhz", "hz"]

"""A blob as lines of text, numbered as git numbers them."""

import re

from sdpm_miner.history.objects import UTF16_MARKS

# Python, and so lizard, would end a line at each of these; git does not.
_FALSE_LINE_ENDS = re.compile("[\r\f\v\x1c-\x1e\x85\u2028\u2029]")


def decode_lines(content: bytes) -> list[str]:
    count = content.count(b"\n") + (content[-1:] not in (b"", b"\n"))
    if content.startswith(UTF16_MARKS):
        # git sees a line end in every 0x0A byte, even inside another character.
        text = "\n".join(
            line + "\n" * line.encode("utf-16-le").count(b"\n")
            for line in content.decode("utf-16", "replace").split("\n")
        )
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    lines = _FALSE_LINE_ENDS.sub(" ", text.replace("\r\n", "\n")).split("\n")[:count]
    return lines + [""] * (count - len(lines))


def is_lfs_pointer(content: bytes) -> bool:
    return content.startswith(b"version https://git-lfs.github.com/spec/")

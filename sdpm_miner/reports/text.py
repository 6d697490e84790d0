"""This module makes users' text safe to print, and has small helpers for wording."""

import re

_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_RUNNER_COMMAND = re.compile(r"(?:^|[\r\n])[^\S\r\n]*:(?=:)|##(?:vso)?(?=\[)")
_NAMED = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


def visible(text: str) -> str:
    """Spell out control characters, direction overrides and undecodable bytes."""
    return _INVISIBLE.sub(_spell, text)


def without_controls(text: str) -> str:
    """Spell out only what drives a terminal: tabs, line ends and undecodable bytes stay."""
    return _CONTROLS.sub(_spell, text)


def inert(text: str) -> str:
    """Break up what a CI runner would take for a command in a log: a leading `::`, or `##[`."""
    return _RUNNER_COMMAND.sub(r"\g<0>\\", text)


def _spell(match: re.Match[str]) -> str:
    code = ord(match[0])
    if 0xDC80 <= code <= 0xDCFF:
        code -= 0xDC00
    return _NAMED.get(match[0]) or (f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}")


def shortened(text: str, most: int) -> str:
    """Return at most `most` characters. A cut falls at a space if one is near, and adds "..."."""
    if len(text) <= most:
        return text
    start = text[: most - 2]
    return (start.rpartition(" ")[0] if " " in start[most // 2 :] else start[:-1]) + "..."


def amount(value: float) -> str:
    """Return an estimate as text, with two significant digits or as a whole number from 10 up."""
    if abs(value) >= 10 or value == 0:
        return f"{value:,.0f}"
    return f"{value:.1f}" if abs(value) >= 1 else f"{value:.2g}"


def share_of(fraction: float) -> str:
    """Return a share in words that round no part to 0% or to 100%."""
    share = f"{fraction:.0%}"
    is_part = 0 < fraction < 1 - 1e-9
    return {"0%": "under 1%", "100%": "over 99%"}.get(share, share) if is_part else share


def chance_text(chance: float) -> str:
    """Return a chance as a percentage that never reads as certain or as impossible."""
    if chance < 0.01:
        return "under 1%"
    return "over 95%" if chance > 0.95 else f"{chance:.0%}"

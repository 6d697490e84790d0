"""This module writes a document as one HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from markupsafe import Markup

from sdpm_miner import __version__
from sdpm_miner.reports.document import Document, Writable
from sdpm_miner.reports.html.charts import draw
from sdpm_miner.reports.html.excerpts import rows_of
from sdpm_miner.reports.html.highlighting import open_highlighter
from sdpm_miner.reports.html.templating import environment

__all__ = ["write"]


def write(document: Document, stream: Writable) -> None:
    template, styles = "document.html", []
    if document.command == "release":
        template = "release.html"
        styles = [f"analysis/{name}.css" for name in ("overview", "passages", "code")]
    with open_highlighter() as highlighter:
        excerpts = [rows_of(entry, highlighter) for entry in document.entries]
    stream.write(
        render(template, title=document.title, styles=styles, document=document, excerpts=excerpts)
    )


def render(
    template: str,
    *,
    title: str,
    styles: Sequence[str] = (),
    scripts: Sequence[str] = (),
    **context: object,
) -> str:
    """Fill a template that extends base.html; it may call `draw(chart)`.

    `styles` and `scripts` name files in templates/ to embed. The page's policy allows those and
    nothing else, so `style` and `onclick` attributes have no effect.
    """
    style, script = _join(["base.css", *styles]), _join(scripts)
    policy = f"default-src 'none'; base-uri 'none'; form-action 'none'; style-src {_digest(style)}"
    policy += "; img-src data:" + (f"; script-src {_digest(script)}" if script else "")
    page = environment().get_template(template)
    embedded = {"style": Markup(style), "script": Markup(script), "policy": Markup(policy)}
    return page.render(title=title, version=__version__, draw=draw, **embedded, **context) + "\n"


def _join(names: Sequence[str]) -> str:
    folder = files("sdpm_miner.reports.html") / "templates"
    return "".join((folder / name).read_text(encoding="utf-8") for name in names)


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

import base64
import hashlib
import io
import re
from html.parser import HTMLParser

from sdpm_miner.reports.document import Chart, Column, Document, Records, Series, Table
from sdpm_miner.reports.html import page


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, [name for name, _ in attrs]))

    def handle_data(self, data):
        self.texts.append(data)


def page_saying(text):
    columns = [Column("a", text), Column("n", text, ",.1f"), Column("why", text, prose=True)]
    series = [Series(text, [0, 1], [1, 2], style) for style in ("line", "points", "bars")]
    tables = [Table(text, columns, [{"a": text, "n": 1234.56, "why": text}]), Table("Bare", [], [])]
    charts = [Chart(text, text, text, series, categories=[text, text])]
    stream = io.StringIO()
    page.write(Document(text, text, [text], {}, Records.of([], []), tables, charts, [text]), stream)
    return stream.getvalue()


def test_hostile_text_adds_no_element_or_attribute():
    hostile = "\"' onload=x></title></svg><script>alert(1)</script><!-- {{ 7*7 }} &amp;"
    parsed = Parsed(page_saying(hostile))
    assert parsed.elements == Parsed(page_saying("x" * len(hostile))).elements
    assert parsed.texts.count(hostile) >= 12


def test_control_characters_and_undecodable_bytes_are_spelt_out():
    html = page_saying("a\x1b\u202e\udcff")
    assert r"a\x1b\u202e\xff" in html
    assert not re.search("[\x1b\u202e\udcff]", html)


def test_the_policy_allows_only_the_embedded_style():
    html = page_saying("plain")
    style = re.search("<style>(.*)</style>", html, re.DOTALL)[1]
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    assert "default-src 'none'" in html
    assert f"style-src 'sha256-{digest}'" in html
    assert not re.search(r"script|unsafe|https?:|@import| (src|href|style)=", html)


def test_tables_format_numbers_and_put_sentences_under_their_row():
    html = page_saying("plain")
    assert '<td data-label="plain" class="number">1,234.6</td>' in html
    assert '<tr class="prose"><td colspan="2">plain</td>' in html
    assert "Bare" not in html

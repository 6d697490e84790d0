"""This module reads the XML coverage reports of Cobertura, Clover and JaCoCo."""

from sdpm_miner.inputs.ci.coverage.states import CoverageReport, Listed
from sdpm_miner.inputs.ci.streams import Stream, new_parser, parse


def read_cobertura_or_clover(stream: Stream, report: CoverageReport) -> None:
    """Read Cobertura's or Clover's XML, which both call their root `coverage`.

    Clover's lines lie in a `file`, and Cobertura's in a `class`.
    """
    parser = new_parser(stream)
    listed = Listed()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal listed
        if tag == "line":
            hits = attributes["hits"]
            ran = hits != "0" and float(hits)
            (listed.covered if ran else listed.untested).append(int(attributes["number"]))
        elif tag == "class":
            listed = report.files[attributes["filename"]]
        elif tag == "source":
            report.roots.append("")
            parser.CharacterDataHandler, parser.EndElementHandler = add_to_root, end_root
        elif tag in ("project", "testproject"):
            parser.StartElementHandler = start_in_clover

    def add_to_root(text: str) -> None:
        report.roots[-1] += text

    def end_root(_tag: str) -> None:
        report.roots[-1] = report.roots[-1].strip()
        parser.CharacterDataHandler = parser.EndElementHandler = None

    def start_in_clover(tag: str, attributes: dict[str, str]) -> None:
        nonlocal listed
        if tag == "line":
            if "count" in attributes:
                ran = float(attributes["count"])
            else:
                ran = float(attributes["truecount"]) + float(attributes["falsecount"])
            (listed.covered if ran else listed.untested).append(int(attributes["num"]))
        elif tag == "file":
            listed = report.files[attributes.get("path") or attributes["name"]]

    parser.StartElementHandler = start
    parse(parser, stream)


def read_jacoco(stream: Stream, report: CoverageReport) -> None:
    """Read JaCoCo's XML. A line is covered if any of its instructions ran."""
    parser = new_parser(stream)
    package, listed = "", Listed()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal package, listed
        if tag == "line":
            ran = int(attributes.get("ci", 0))
            (listed.covered if ran else listed.untested).append(int(attributes["nr"]))
        elif tag == "sourcefile":
            listed = report.files[f"{package}/{attributes['name']}".lstrip("/")]
        elif tag == "package":
            package = attributes["name"]

    parser.StartElementHandler = start
    parse(parser, stream)

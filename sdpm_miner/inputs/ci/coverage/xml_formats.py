"""This module reads the XML coverage reports of Cobertura, Clover, Sonar and JaCoCo."""

from math import isnan
from xml.parsers.expat import XMLParserType

from sdpm_miner.inputs.ci.coverage.states import CoverageReport, Listed
from sdpm_miner.inputs.ci.streams import Stream, new_parser, parse

_BAD_ROW = (KeyError, ValueError, OverflowError)
_TRUTHS = ("false", "true", "0", "1")


def read_coverage_element(stream: Stream, report: CoverageReport) -> None:
    """Read Cobertura's, Clover's or Sonar's generic XML, which all call their root `coverage`.

    Cobertura's lines lie in a `class`, and the others' in a `file`.
    """
    parser = new_parser(stream)
    listed, in_package = Listed(), set[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal listed
        if tag == "line":
            try:
                hits = attributes["hits"]
                ran = hits != "0" and _count(hits)
                (listed.covered if ran else listed.untested).append(int(attributes["number"]))
            except _BAD_ROW as error:
                _skip(report, parser, error)
        elif tag == "lineToCover":
            try:
                ran = _TRUTHS.index(attributes["covered"].lower()) % 2
                (listed.covered if ran else listed.untested).append(int(attributes["lineNumber"]))
            except _BAD_ROW as error:
                _skip(report, parser, error)
        elif tag == "class":
            name = attributes["filename"]
            listed = report.files[name] if name in in_package else report.entry(name)
            in_package.add(name)
        elif tag == "package":
            in_package.clear()
        elif tag == "file" and "path" in attributes:
            listed = report.entry(attributes["path"])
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
            try:
                if "count" in attributes:
                    ran = _count(attributes["count"])
                else:
                    ran = _count(attributes["truecount"]) + _count(attributes["falsecount"])
                (listed.covered if ran else listed.untested).append(int(attributes["num"]))
            except _BAD_ROW as error:
                _skip(report, parser, error)
        elif tag == "file":
            listed = report.entry(attributes.get("path") or attributes["name"])

    parser.StartElementHandler = start
    parse(parser, stream)


def read_jacoco(stream: Stream, report: CoverageReport) -> None:
    """Read JaCoCo's XML. A line is covered if any of its instructions ran."""
    parser = new_parser(stream)
    package, listed = "", Listed()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal package, listed
        if tag == "line":
            if "ci" not in attributes and "mi" not in attributes:
                report.skip(
                    "a line does not say whether it ran",
                    "With gcovr, use --cobertura in place of --jacoco",
                )
                return
            try:
                ran = int(attributes.get("ci", 0))
                (listed.covered if ran else listed.untested).append(int(attributes["nr"]))
            except _BAD_ROW as error:
                _skip(report, parser, error)
        elif tag == "sourcefile":
            listed = report.entry(f"{package}/{attributes['name']}".lstrip("/"))
        elif tag == "package":
            package = attributes["name"]

    parser.StartElementHandler = start
    parse(parser, stream)


def _count(text: str) -> float:
    if isnan(count := float(text)):
        raise ValueError(text)
    return count


def _skip(report: CoverageReport, parser: XMLParserType, error: Exception) -> None:
    is_missing = isinstance(error, KeyError)
    cause = f"the attribute {error} is missing" if is_missing else "a number or count is not one"
    report.skip(f"on line {parser.CurrentLineNumber}, {cause}")

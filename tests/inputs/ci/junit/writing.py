"""Pieces of JUnit XML, written inline."""

from xml.sax.saxutils import escape, quoteattr

from sdpm_miner.inputs.ci.junit import read_test_results
from tests.shop import written


def element(tag, *inside, **attributes):
    stated = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
    return f"<{tag}{stated}>{''.join(inside)}</{tag}>"


def case(classname, name, *traces, **attributes):
    failures = (element("failure", escape(trace)) for trace in traces)
    return element("testcase", *failures, classname=classname, name=name, **attributes)


def suite(name, *inside, **attributes):
    return element("testsuite", *inside, name=name, **attributes)


def suites(name, *inside, **attributes):
    return element("testsuites", *inside, name=name, **attributes)


def read(folder, *reports):
    paths = [written(folder, text, f"{number}.xml") for number, text in enumerate(reports)]
    return read_test_results(paths)


def outcomes(run):
    return {test.id: test.outcome for test in run.tests}

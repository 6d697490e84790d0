import math
import re
from datetime import UTC, datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.reports.document import Chart, Series
from sdpm_miner.reports.html.charts import draw


def drawn(*series, **options):
    return ElementTree.fromstring(draw(Chart("Title", "x", "y", series, **options)))


def plotted(figure, name):
    return [node for node in figure.find("div").iter() if name in node.get("class", "").split()]


def labels(figure, axis):
    return ["".join(node.itertext()) for node in plotted(figure, f"{axis}-tick")]


def percent(node, name):
    return float(node.get(name).rstrip("%"))


def test_a_line_and_its_band_fall_between_round_ticks():
    figure = drawn(Series("a", np.array([0, 10]), np.array([0.2, 0.8]), "line", [0, 0.6], [0.4, 1]))
    assert labels(figure, "y") == ["0", "0.2", "0.4", "0.6", "0.8", "1.0"]
    assert plotted(figure, "stroke")[0].get("d") == "M0.00,80.00 100.00,20.00"
    assert (
        plotted(figure, "band")[0].get("d") == "M0.00,100.00 100.00,40.00 100.00,0.00 0.00,60.00Z"
    )
    assert "a, 10: 0.8 (0.6 to 1)" in [title.text for title in figure.iter("title")]


def test_a_value_just_past_a_tick_adds_no_step():
    assert labels(drawn(Series("a", [0, 1], [-0.01, 14])), "y") == ["0", "5", "10", "15"]


def test_grouped_bars_stand_side_by_side_from_zero():
    figure = drawn(
        Series("a", [0, 1], [4, -2], "bars", [3, -2], [4, 0]),
        Series("b", [0, 1], [2, 1], "bars"),
        categories=["low", "high"],
    )
    tall, negative, short, _ = plotted(figure, "bar")
    assert labels(figure, "x") == ["low", "high"]
    assert percent(tall, "x") + percent(tall, "width") == pytest.approx(percent(short, "x"))
    assert percent(tall, "height") == pytest.approx(2 * percent(short, "height"), abs=0.02)
    assert percent(negative, "y") == percent(tall, "y") + percent(tall, "height")
    assert len(plotted(figure, "whisker")) == 6


def test_series_differ_in_more_than_colour():
    figure = drawn(*(Series(name, [0, 1], [1, 2]) for name in "abcdef"))
    assert len({marker.get("d") for marker in plotted(figure, "marker")}) == 6
    assert [name.text for name in figure.iter("span")] == list("abcdef")


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (0.5, ["01 Jan", "03:00", "06:00", "09:00", "12:00"]),
        (3, ["01 Jan", "02 Jan", "03 Jan", "04 Jan"]),
        (370, ["Jan 2020", "Mar 2020", "May 2020", "Jul 2020", "Sep 2020", "Nov 2020", "Jan 2021"]),
        (3000, ["2020", "2022", "2024", "2026", "2028"]),
    ],
)
def test_date_ticks_follow_the_calendar(days, expected):
    start = datetime(2020, 1, 1, tzinfo=UTC).timestamp()
    figure = drawn(Series("a", [start, start + days * 86_400], [1, 2]), dates=True)
    assert labels(figure, "x") == expected


def test_values_that_are_not_finite_leave_a_gap():
    figure = drawn(Series("a", range(5), [1, 2, math.inf, 2, 1], "dashed"))
    assert plotted(figure, "dashed")[0].get("d").count("M") == 2


@pytest.mark.parametrize("series", [[], [Series("a", [], [])], [Series("a", [1], [math.nan])]])
def test_a_chart_without_data_says_so(series):
    assert drawn(*series).find("p").text == "No data to draw."


@given(
    st.lists(st.tuples(*[st.floats() | st.integers(-3, 3)] * 4), min_size=1, max_size=5),
    st.sampled_from([{}, {"dates": True}, {"categories": ["a", "b"]}]),
)
def test_any_numbers_stay_inside_the_plot(rows, options):
    x, y, low, high = zip(*rows, strict=True)
    series = [Series("a", x, y, style, low, high) for style in ("line", "points", "bars")]
    html = draw(Chart("Title", "x", "y", series, **options))
    assert all(-0.1 <= float(value) <= 100.1 for value in re.findall(r'="([^"]*)%"', html))
    assert not re.search(r"\b(nan|inf)\b", html)

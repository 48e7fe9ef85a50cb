"""Any address gives an answer or a clear refusal, and any figures give a chart."""

import html
from itertools import pairwise
from urllib.parse import quote

from hypothesis import given
from hypothesis import strategies as st

from moongt_cloud.views.axes import number_axis, time_axis
from moongt_cloud.views.rendering import render
from moongt_cloud.views.text import printable

ROUTES = ["", "stations/{}", "stations/{}/report", "api/v1/stations/{}/results", "api/v1/alarms"]
KEYS = ["q", "page", "days", "since", "until", "limit", "station"]
VALUES = st.text() | st.integers().map(str) | st.datetimes().map(str) | st.floats().map(str)


@given(
    st.sampled_from(ROUTES),
    st.just("small") | st.text(),
    st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=3),
)
def test_no_address_breaks_the_service(site, route, name, query):
    response = site.get(route.format(quote(name, safe="")), params=query)
    assert response.status_code in (200, 400, 404)


@given(st.text())
def test_text_reaches_a_page_as_text(text):
    page = render("web/problem.html", root="./", heading=text, detail="")
    heading = page.partition("<h1>")[2].partition("</h1>")[0]
    assert "<" not in heading
    assert html.unescape(heading) == printable(text)


def assert_holds_and_marks(axis, values):
    assert all(0 < axis.percent(value) < 100 for value in values)
    labels = [label for _, label in axis.ticks]
    assert 1 <= len(labels) <= 7
    assert all(a != b for a, b in pairwise(labels))


@given(st.lists(st.floats(-1e6, 1e6)), st.sampled_from([1e-4, 0.1, 1]))
def test_a_number_axis_holds_its_values(values, least_span):
    assert_holds_and_marks(number_axis(values, least_span), values)


@given(st.floats(0, 4e9), st.floats(0, 9.5))
def test_a_time_axis_holds_its_times(start_s, log_span):
    times_s = [start_s, start_s + 10**log_span]
    assert_holds_and_marks(time_axis(times_s), times_s)

import math

import jsonschema
import pytest

from tests.web.serving import page_of, read


def test_every_answer_is_as_the_openapi_document_and_the_page_describe_it(site, fleet):
    spec = site.get("/api/v1/openapi.json").json()
    names = {"station": "noisy", "observation": fleet.results["noisy"][0].observation_id}
    assert len(spec["paths"]) == 5
    for path, methods in spec["paths"].items():
        schema = methods["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        answer = site.get(path.format(**names)).raise_for_status().json()
        jsonschema.validate(answer, schema | {"components": spec["components"]})
        assert f"GET {path}" in read(site, "/api")


def test_a_station_has_the_result_that_was_published(site, fleet):
    worst = site.get("/api/v1/stations").json()["stations"][0]
    assert worst == site.get("/api/v1/stations/noisy").json()
    assert worst["result"] == fleet.results["noisy"][-1].model_dump(mode="json")
    assert (worst["condition"], worst["verdict"]) == ("alarm", "fail")


def test_results_can_be_read_in_parts(site, fleet):
    read_ids, query = [], {"limit": 7}
    while part := site.get("/api/v1/stations/noisy/results", params=query).json():
        read_ids += [each["observation_id"] for each in part]
        query["until"] = part[-1]["time_utc"]
    assert read_ids == [each.observation_id for each in reversed(fleet.results["noisy"])]


@pytest.mark.parametrize("since", ["2024-03-25", "2024-03-25T00:00Z", "2024-03-25T02:00+02:00"])
def test_a_time_is_utc_unless_it_names_a_zone(site, fleet, since):
    found = site.get("/api/v1/stations/noisy/results", params={"since": since}).json()
    assert len(found) == sum(each.time_utc.day >= 25 for each in fleet.results["noisy"])


def test_an_observation_has_budgets_that_add_up_and_cuts_that_fit(site, fleet):
    stored = fleet.results["healthy"][0]
    detail = site.get(f"/api/v1/{page_of(stored)}").json()
    totals_db = {"fitted": stored.uncertainty_db, "published": stored.published_uncertainty_db}
    for method, total_db in totals_db.items():
        terms = [term["value_db"] for term in detail["budget"] if term["method"] == method]
        assert math.hypot(*terms) == pytest.approx(total_db)
    assert [cut["kind"] for cut in detail["cuts"]] == ["scan_az", "scan_el"]
    for cut in detail["cuts"]:
        assert cut["fitted"] == pytest.approx(cut["measured"], abs=0.05)


def test_alarms_can_be_narrowed_to_a_station(site):
    def stations(query):
        return {alarm["station"] for alarm in site.get(f"/api/v1/alarms{query}").json()}

    assert stations("") == {"noisy", "small"}
    assert stations("?station=small") == {"small"}
    assert stations("?station=_fleet") == set()


@pytest.mark.parametrize(
    ("path", "status", "wanted"),
    [
        ("stations/absent/results", 404, "no station 'absent'"),
        ("stations/noisy/results?limit=0", 400, "limit"),
        ("stations/noisy/results?since=yesterday", 400, "since"),
        ("stations/noisy/results?since=2024", 400, "2027-03-01"),
        ("stations/noisy/results?since=2024-04-01&until=2024-03-01", 400, "later than"),
        ("stations/a%20b", 400, "station"),
        ("nothing", 404, "nothing"),
    ],
)
def test_an_error_is_json_that_names_its_cause(site, path, status, wanted):
    response = site.get(f"/api/v1/{path}")
    assert response.status_code == status
    assert wanted in response.json()["detail"]

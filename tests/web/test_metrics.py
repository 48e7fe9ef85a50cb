"""The metrics, and the Grafana dashboard's queries in a real Prometheus."""

import json
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from harness.processes import Server, free_port, wait_until
from tests.web.serving import TOKEN, serving

ROOT = Path(__file__).parents[2]
DASHBOARDS = ROOT / "cloud" / "dashboards"


@pytest.fixture(scope="module")
def families(site):
    parsed = text_string_to_metric_families(site.get("/metrics").text)
    return {family.name: family.samples for family in parsed}


def test_the_metrics_give_the_latest_results_and_open_alarms(families, fleet):
    def by_station(name):
        return {sample.labels["station"]: sample.value for sample in families[name]}

    latest = {station: results[-1] for station, results in fleet.results.items()}
    assert by_station("moongt_clear_gt_dbk") == {s: r.clear_gt_dbk for s, r in latest.items()}
    assert by_station("moongt_margin_db") == {s: latest[s].margin_db for s in ("healthy", "noisy")}
    alarm = {"kind": "degradation", "state": "raised", "cause": "receiver_noise"}
    assert alarm | {"station": "noisy"} in [sample.labels for sample in families["moongt_alarm"]]


def test_the_manual_lists_every_metric(families):
    manual = (ROOT / "docs" / "dashboards.md").read_text(encoding="utf-8")
    assert [name for name in families if f"`{name}`" not in manual] == []


def test_promtool_accepts_the_metrics(site, need_program):
    command = [need_program("promtool", "prometheus"), "check", "metrics"]
    done = subprocess.run(command, input=site.get("/metrics").content, capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture
def prometheus(fleet, tmp_path, need_program):
    """Runs the shipped configuration, with its token lines in use. Yields a query function."""
    program, port = need_program("prometheus", "prometheus"), free_port()
    (tmp_path / "token").write_text(TOKEN)
    shipped = (DASHBOARDS / "prometheus.yml").read_text()
    config = yaml.safe_load(shipped.replace("# authorization", "authorization").replace("#  ", " "))
    job = config["scrape_configs"][0]
    job["authorization"]["credentials_file"] = str(tmp_path / "token")
    job["scrape_interval"] = "3s"

    def query(expression):
        url = f"http://127.0.0.1:{port}/api/v1/query"
        answer = httpx.get(url, params={"query": expression}, timeout=60, trust_env=False)
        return answer.raise_for_status().json()["data"]["result"]

    with serving(fleet.engine, token=TOKEN) as site:
        job["static_configs"][0]["targets"] = [f"127.0.0.1:{site.base_url.port}"]
        (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(config))
        command = [program, f"--web.listen-address=127.0.0.1:{port}"]
        command += ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
        with Server(command, tmp_path / "prometheus.log", port, cwd=tmp_path):
            yield query


def test_every_query_of_the_grafana_dashboard_finds_data(prometheus):
    panels = json.loads((DASHBOARDS / "grafana.json").read_text())["panels"]

    def answers():
        # Prometheus refuses queries while it starts, and has no data until a scrape succeeds.
        with suppress(httpx.HTTPStatusError):
            found = {
                (panel["title"], target["refId"]): prometheus(
                    target["expr"].replace("$station", ".+")
                )
                for panel in panels
                for target in panel["targets"]
            }
            return all(found.values()) and found

    found = wait_until(answers, "data in every panel", timeout_s=120, interval_s=1)
    counts = [found[title, "A"][0]["value"][1] for title in ("Stations", "Below contract")]
    assert counts == ["3", "1"]
    assert found["Least margin to contract", "A"][0]["metric"]["station"] == "noisy"

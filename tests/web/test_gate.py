import pytest
from pydantic import ValidationError

from moongt_cloud.web.server import WebServer
from moongt_cloud.web.settings import WebSettings
from moongt_schemas.errors import InputError
from tests.web.serving import TOKEN, page_of, serving


@pytest.fixture
def guarded(fleet):
    with serving(fleet.engine, token=TOKEN) as client:
        yield client


def test_by_default_it_listens_on_loopback(site):
    assert site.base_url.host == "127.0.0.1"


def test_without_a_token_it_will_not_listen_elsewhere(store):
    with pytest.raises(InputError, match="needs a token"):
        WebServer(store, WebSettings(host="0.0.0.0", port=0)).start()


def test_a_busy_port_is_explained(site, store):
    with pytest.raises(InputError, match=r"in use; change web\.host or web\.port"):
        WebServer(store, WebSettings(port=site.base_url.port)).start()


@pytest.mark.parametrize("token", ["", "short", "sixteen with spaces", "ž" * 16])
def test_a_weak_or_unsendable_token_is_refused(token):
    with pytest.raises(ValidationError, match="openssl rand"):
        WebSettings(token=token)


@pytest.mark.parametrize(
    ("host", "status"), [("localhost:80", 200), ("[::1]:80", 200), ("site.example", 421)]
)
def test_without_a_token_it_answers_only_as_localhost(site, host, status):
    assert site.get("/api/v1/stations", headers={"Host": host}).status_code == status


def test_every_route_with_data_needs_the_token(guarded, fleet):
    page = page_of(fleet.results["healthy"][0])
    paths = ["", "api", "metrics", "stations/healthy", "stations/healthy/report", page]
    paths += [f"{page}/report", f"api/v1/{page}", "api/v1/stations", "api/v1/alarms"]
    for path in paths:
        for given in ("", "Bearer", f"Bearer {TOKEN[:-1]}", f"Basic {TOKEN}"):
            refusal = guarded.get(path, headers={"Authorization": given})
            assert refusal.status_code == 401, path
            assert "Hill" not in refusal.text
        assert guarded.head(path).status_code == 401
        assert guarded.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200


def test_the_health_check_and_the_style_sheet_need_none(guarded):
    assert guarded.get("/healthz").json() == {"status": "ok"}
    assert guarded.get("/static/style.css").status_code == 200


def test_signing_in_sets_a_cookie_that_does_not_hold_the_token(guarded):
    cookie = guarded.post("/", data={"token": TOKEN}).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert TOKEN not in cookie
    assert guarded.get("/api/v1/stations").status_code == 200


def test_behind_tls_the_cookie_is_secure(guarded):
    response = guarded.post("/", data={"token": TOKEN}, headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in response.headers["Set-Cookie"]


@pytest.mark.parametrize("form", [{}, {"token": "wrong"}, {"token": TOKEN, "more": "x" * 9999}])
def test_a_bad_form_sets_no_cookie(guarded, form):
    assert guarded.post("/", data=form).status_code == 401
    assert not guarded.cookies


def test_a_new_token_signs_everyone_out(guarded, fleet):
    guarded.post("/", data={"token": TOKEN})
    with serving(fleet.engine, token=TOKEN[::-1]) as renewed:
        renewed.cookies = guarded.cookies
        assert renewed.get("/").status_code == 401


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_nothing_can_be_changed(site, method):
    assert site.request(method, "/api/v1/stations/noisy").status_code == 405

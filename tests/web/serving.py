"""The web service on a free port, and its pages as a reader sees them."""

import html
import re
from contextlib import contextmanager

import httpx

from moongt_cloud.web.server import WebServer
from moongt_cloud.web.settings import WebSettings

TOKEN = "a-token-for-tests+&=%"


@contextmanager
def serving(engine, **settings):
    """Yields a client whose `base_url` is the fleet page."""
    server = WebServer(engine, WebSettings(**{"port": 0} | settings))
    server.start()
    try:
        with httpx.Client(base_url=server.url, timeout=120, trust_env=False) as client:
            yield client
    finally:
        server.close()


def text_of(page):
    """Without tags, on one line, with ASCII minus signs."""
    bare = re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(bare).replace("−", "-").split())


def read(client, path):
    return text_of(client.get(path).raise_for_status().text)


def page_of(result):
    return f"stations/{result.station}/observations/{result.observation_id}"

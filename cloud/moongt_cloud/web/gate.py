"""Who may ask: without a token only this machine, and with one only those who give it."""

import asyncio
import hashlib
import hmac
import ipaddress
from http import HTTPStatus
from urllib.parse import parse_qs, urlsplit

from starlette.middleware.base import RequestResponseEndpoint
from starlette.requests import ClientDisconnect, Request
from starlette.responses import RedirectResponse, Response

from moongt_cloud.views.rendering import stylesheet_hash
from moongt_cloud.web import responses

_OPEN_PATHS = ("/healthz", "/static/")
_LONGEST_FORM_BYTES = 2048
_COOKIE_LIFE_S = 30 * 86400
_MOST_AT_ONCE = 4
"""The pages share the consumer's database connections, and must leave it some."""


class Gate:
    """Stands before every route, and tells browsers to load nothing from elsewhere."""

    def __init__(self, token: str | None) -> None:
        self._token = _Token(token) if token else None
        self._turns = asyncio.Semaphore(_MOST_AT_ONCE)
        self._headers = {
            "Content-Security-Policy": (
                "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; "
                f"style-src 'self' {stylesheet_hash()}; "
                "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
            ),
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "no-referrer",
            "Cache-Control": "private, no-cache",
        }

    async def __call__(self, request: Request, route: RequestResponseEndpoint) -> Response:
        response = await self._intercept(request)
        if response is None:
            async with self._turns:
                response = await route(request)
        response.headers.update(self._headers)
        return response

    async def _intercept(self, request: Request) -> Response | None:
        token = self._token
        if token is None and not _addressed_to_loopback(request):
            detail = "without a token this service answers only as localhost; set web.token"
            return responses.problem(request, HTTPStatus.MISDIRECTED_REQUEST, detail)
        if token and not request.scope["path"].startswith(_OPEN_PATHS):
            if request.method == "POST" and "authorization" not in request.headers:
                return await _sign_in(request, token)
            if not token.admits(request):
                return responses.token_wanted(request)
        if request.method != "GET":
            response = responses.problem(request, HTTPStatus.METHOD_NOT_ALLOWED, "it is read-only")
            response.headers["Allow"] = "GET, HEAD"
            return response
        return None


async def _sign_in(request: Request, token: "_Token") -> Response:
    """The form posts to the address that was asked for, and the browser is sent back there."""
    if not await token.is_in_form(request):
        return responses.token_wanted(request, refused=True)
    response = RedirectResponse(f"?{request.url.query}", HTTPStatus.SEE_OTHER)
    response.set_cookie(
        token.cookie_name,
        token.cookie_value,
        max_age=_COOKIE_LIFE_S,
        httponly=True,
        secure="https" in (request.url.scheme, request.headers.get("x-forwarded-proto")),
    )
    return response


def _addressed_to_loopback(request: Request) -> bool:
    """False for a foreign site that has pointed its own name at 127.0.0.1 to read our pages."""
    try:
        name = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


class _Token:
    """Programs send the token as a bearer. Browsers give it once and then hold a cookie."""

    def __init__(self, token: str) -> None:
        self._token = token
        # Cookies go to every port of a host, so ours neither holds the token nor shares its name.
        self.cookie_name = f"moongt-{self._derive('name')[:8]}"
        self.cookie_value = self._derive("value")

    def admits(self, request: Request) -> bool:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _same(bearer.strip(), self._token):
            return True
        return _same(request.cookies.get(self.cookie_name, ""), self.cookie_value)

    async def is_in_form(self, request: Request) -> bool:
        body = b""
        try:
            async for chunk in request.stream():
                body += chunk
                if len(body) > _LONGEST_FORM_BYTES:
                    return False
        except ClientDisconnect:
            return False
        form = parse_qs(body.decode(errors="replace"))
        return _same(form.get("token", [""])[0].strip(), self._token)

    def _derive(self, purpose: str) -> str:
        return hmac.new(self._token.encode(), purpose.encode(), hashlib.sha256).hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())

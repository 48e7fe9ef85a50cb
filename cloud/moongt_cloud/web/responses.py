"""Answers that several routes give: a page, a problem, and content that may be unchanged."""

import hashlib
from http import HTTPStatus

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from moongt_cloud.views.rendering import render

_FOR_PROGRAMS = ("/api/", "/metrics", "/healthz")


def page(request: Request, template: str, **context: object) -> Response:
    return revalidated(request, _html(request, template, context), "text/html")


def revalidated(request: Request, content: str, media_type: str) -> Response:
    """304 where the client has this content already, which makes polling cheap to carry."""
    version = f'W/"{hashlib.sha256(content.encode()).hexdigest()[:32]}"'
    if request.headers.get("if-none-match") == version:
        return Response(status_code=HTTPStatus.NOT_MODIFIED, headers={"ETag": version})
    return Response(content, media_type=media_type, headers={"ETag": version})


def problem(request: Request, status: HTTPStatus, detail: str) -> Response:
    if request.scope["path"].startswith(_FOR_PROGRAMS):
        return JSONResponse({"detail": detail}, status)
    context: dict[str, object] = {"heading": status.phrase.capitalize(), "detail": detail}
    return HTMLResponse(_html(request, "problem.html", context), status)


def token_wanted(request: Request, *, refused: bool = False) -> Response:
    status = HTTPStatus.UNAUTHORIZED
    if "text/html" in request.headers.get("accept", ""):
        response: Response = HTMLResponse(
            _html(request, "sign_in.html", {"refused": refused}), status
        )
    else:
        response = JSONResponse({"detail": "send `Authorization: Bearer TOKEN`"}, status)
    response.headers["WWW-Authenticate"] = 'Bearer realm="moongt"'
    return response


def _html(request: Request, template: str, context: dict[str, object]) -> str:
    # Links are relative, so that a reverse proxy may serve the pages under any path.
    root = "../" * (request.scope["path"].count("/") - 1) or "./"
    return render(f"web/{template}", root=root, **context)

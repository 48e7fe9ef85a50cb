"""Puts the routes together, behind the gate and with errors that say what to mend."""

import logging
from http import HTTPStatus
from importlib.resources import files

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from sqlalchemy import Engine, select
from sqlalchemy.exc import DBAPIError
from starlette.exceptions import HTTPException
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from moongt_cloud.store.database import cause_of
from moongt_cloud.store.tables import stations
from moongt_cloud.views.fleet import NotFoundError
from moongt_cloud.views.rendering import stylesheet
from moongt_cloud.web import api, metrics, pages, responses
from moongt_cloud.web.gate import Gate
from moongt_cloud.web.parameters import Store
from moongt_schemas.errors import InputError

_STATIC_TYPES = {"live.js": "text/javascript", "icon.svg": "image/svg+xml"}

_log = logging.getLogger(__name__)
_router = APIRouter(include_in_schema=False)


def make_app(engine: Engine, token: str | None) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from outside.
    app = FastAPI(
        title="moongt",
        version="1",
        description="Read-only. Where a token is set, send `Authorization: Bearer TOKEN`.",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.engine = engine
    for router in (_router, pages.router, api.router, metrics.router):
        app.include_router(router)
    for error in (HTTPException, RequestValidationError, InputError, DBAPIError):
        app.add_exception_handler(error, _explain)
    app.add_middleware(GZipMiddleware, compresslevel=3)
    app.add_middleware(BaseHTTPMiddleware, dispatch=Gate(token))
    app.add_middleware(_head_as_get)
    return app


def _head_as_get(app: ASGIApp) -> ASGIApp:
    """Uptime monitors ask with HEAD, which FastAPI refuses. The server leaves out the body."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        is_head = scope.get("method") == "HEAD"
        await app({**scope, "method": "GET"} if is_head else scope, receive, send)

    return answer


@_router.get("/healthz")
def _health(store: Store) -> dict[str, str]:
    with store.connect() as connection:
        connection.execute(select(stations.c.id).limit(1)).all()
    return {"status": "ok"}


@_router.get("/static/{name}")
def _static(request: Request, name: str) -> Response:
    if name == "style.css":
        return responses.revalidated(request, stylesheet(), "text/css")
    if name not in _STATIC_TYPES:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    content = (files("moongt_cloud.web") / "static" / name).read_text(encoding="utf-8")
    return responses.revalidated(request, content, _STATIC_TYPES[name])


def _explain(request: Request, error: Exception) -> Response:
    status, detail = HTTPStatus.BAD_REQUEST, str(error)
    match error:
        case NotFoundError():
            status = HTTPStatus.NOT_FOUND
        case HTTPException():
            status, detail = HTTPStatus(error.status_code), "there is nothing at this address"
        case RequestValidationError():
            detail = "; ".join(f"{each['loc'][1]}: {each['msg']}" for each in error.errors())
        case DBAPIError():
            _log.warning("a page could not read the database: %s", cause_of(error))
            status = HTTPStatus.SERVICE_UNAVAILABLE
            detail = "the database cannot be read; the consumer's log says why"
    return responses.problem(request, status, detail)

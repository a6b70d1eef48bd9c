"""Every error leaves as `application/problem+json`."""

from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from schemas.errors import BaravardError, InputError, UnauthorizedError
from schemas.names import quoted
from schemas.paths import rooted

PROBLEM = "application/problem+json"


def problem_response(error: BaravardError) -> Response:
    """An error as a response."""
    headers = {"Retry-After": str(error.retry_after)} if error.retry_after else {}
    if isinstance(error, UnauthorizedError):
        headers["WWW-Authenticate"] = 'Basic realm="Baravard", Bearer'
    return Response(error.problem().model_dump_json(), error.status, headers, PROBLEM)


def handle_errors(app: FastAPI) -> None:
    """Answer our own errors, the framework's, and the unforeseen in the one form."""

    @app.exception_handler(BaravardError)
    async def ours(_: Request, error: BaravardError) -> Response:
        return problem_response(error)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        faults = error.errors()
        parameters = dict.fromkeys(
            n for f in faults if f["loc"][0] != "body" for n in f["loc"][1:2]
        )
        inside = [{**fault, "loc": fault["loc"][1:]} for fault in faults]
        return problem_response(InputError.from_validation(inside, parameters or error.body))

    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> Response:
        detail = f"{request.method} {quoted(request.url.path)}: {error.detail}."
        detail += f" See {rooted('/docs')}."
        problem = BaravardError(detail, code=HTTPStatus(error.status_code).name.lower())
        problem.status = error.status_code
        response = problem_response(problem)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(ClientDisconnect)
    async def gone(_: Request, error: ClientDisconnect) -> Response:
        return problem_response(InputError("The body ended early. Nothing was stored."))

    @app.exception_handler(Exception)
    async def unforeseen(_: Request, error: Exception) -> Response:
        return problem_response(BaravardError("The service met an unforeseen error; see its log."))

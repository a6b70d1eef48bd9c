"""Probes, which need no key, and metrics."""

from fastapi import Request
from fastapi.responses import PlainTextResponse

from api.access import Reader
from api.dependencies import TheService, router
from services.operations.health import require_ready
from services.operations.metrics import exposition

routes = router("", "operations")


@routes.get("/healthz")
async def check_alive() -> dict[str, str]:
    """Whether the API process is alive."""
    return {"status": "alive"}


@routes.get("/readyz")
def check_ready(request: Request, service: TheService) -> dict[str, str]:
    """Whether a job that is submitted now would run; if not, a 503 that says why."""
    require_ready(service, since=request.app.state.started_at)
    return {"status": "ready"}


@routes.get("/metrics", response_class=PlainTextResponse)
def read_metrics(service: TheService, _: Reader) -> PlainTextResponse:
    """Metrics for Prometheus, over all owners."""
    return PlainTextResponse(exposition(service), media_type="text/plain; version=0.0.4")

"""Probes, which need no key."""

from fastapi import Request

from api.dependencies import TheService, router
from services.health import require_ready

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

"""A caller of the API in this process, which does the worker's part too."""

from services.execution.local import work_off
from tests.support.models import public_data

OLS = {"y": "inv", "x": ["value", "capital"], "covariance": "classical"}


def grunfeld():
    return public_data("plm", "Grunfeld")


def step(name, model="panel.regression", spec=OLS, repeat=None, **data):
    return {"name": name, "model": model, "spec": spec, "data": data, "repeat": repeat}


def pipeline(*steps, show=None, **datasets):
    data = {name: {"dataset": dataset} for name, dataset in datasets.items()}
    return {"model": "pipeline", "data": data, "spec": {"steps": list(steps), "show": show}}


class Caller:
    def __init__(self, api):
        self.api, self.service = api, api.app.state.service

    def upload(self, name, frame):
        self.api.put(f"/v1/datasets/{name}", content=frame.to_csv(index=False)).raise_for_status()
        return {"dataset": name}

    def get(self, path, **query):
        return self.api.get(f"/v1/{path}", params=query).raise_for_status().json()

    def post(self, path, body=None):
        reply = self.api.post(f"/v1/{path}", json=body)
        assert reply.is_success, reply.text
        return reply.json()

    def finish(self, request):
        """The job once it has ended."""
        job_id = self.post("jobs", request)["id"]
        work_off(self.service)
        return self.get(f"jobs/{job_id}")

    def run(self, request):
        job = self.finish(request)
        assert job["status"] == "succeeded", job
        return self.get(f"results/{job['id']}")


def rows(result, table):
    return result["tables"][table]["rows"]


def estimates(result, table="coefficients", **keys):
    """Estimates by term, in the rows that have these keys."""
    return {r["term"]: r["estimate"] for r in rows(result, table) if keys.items() <= r.items()}

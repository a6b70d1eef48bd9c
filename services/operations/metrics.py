"""The service's state in Prometheus's text format."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from prometheus_client import Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from services.operations.health import FRESH
from services.service import Service
from services.store import queue, tallies
from services.store.base import now
from services.store.tables import TallyRow


def exposition(service: Service) -> bytes:
    """The metrics, which name no owner, dataset or job."""
    return generate_latest(_Database(service))


class _Database(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        with self._service.database.read() as session:
            unfinished, rows = tallies.unfinished(session), tallies.all_tallies(session)
            workers = queue.count_workers(session, now() - FRESH)
            deliveries = tallies.pending_deliveries(session)
        queued, oldest = unfinished.get("queued", (0, None))
        age = (now() - oldest).total_seconds() if oldest else 0
        for name, description, value in (
            ("queue_depth", "Jobs that are waiting.", queued),
            ("oldest_queued_job_age_seconds", "How long the oldest has waited.", age),
            ("running_jobs", "Jobs that are running.", unfinished.get("running", [0])[0]),
            ("workers", "Workers that answered in the last 10 seconds.", workers),
            ("pending_webhooks", "Webhooks that are still on their way.", deliveries),
        ):
            yield GaugeMetricFamily(f"baravard_{name}", description, value)
        ended = [row for row in rows if row.outcome != "retried"]
        failed = [row for row in rows if row.outcome == "failed"]
        retried = [row for row in rows if row.outcome == "retried"]
        yield _counter("jobs", "Jobs that ended.", ended, model="model", status="outcome")
        yield _counter("job_failures", "Jobs that failed.", failed, model="model", code="code")
        yield _counter(
            "job_retries", "Attempts that were lost and made again.", retried, model="model"
        )
        yield _durations([row for row in rows if row.outcome == "succeeded"])


def _counter(name: str, description: str, rows: Sequence[TallyRow], **labels: str) -> Metric:
    """Totals by some labels, each given as the tally's column that holds it."""
    totals: Counter[tuple[str, ...]] = Counter()
    for row in rows:
        totals[tuple(getattr(row, column) for column in labels.values())] += row.count
    family = CounterMetricFamily(f"baravard_{name}", description, labels=list(labels))
    for values, total in sorted(totals.items()):
        family.add_metric(values, total)
    return family


def _durations(rows: Sequence[TallyRow]) -> Metric:
    by_model: defaultdict[str, dict[int, TallyRow]] = defaultdict(dict)
    for row in rows:
        by_model[row.model][row.bucket] = row
    description = "From the start of a job that succeeded to its end."
    family = HistogramMetricFamily("baravard_job_duration_seconds", description, labels=["model"])
    bounds = [*map(str, tallies.BUCKETS), "+Inf"]
    for model, buckets in sorted(by_model.items()):
        counts = (buckets[n].count if n in buckets else 0 for n in range(len(bounds)))
        cumulative = list(zip(bounds, itertools.accumulate(counts), strict=True))
        family.add_metric([model], cumulative, sum(row.seconds for row in buckets.values()))
    return family

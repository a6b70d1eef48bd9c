"""Progress bars. They show only in a terminal, and leave nothing behind."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from rich.progress import Progress

    from baravard import Client, Job, Result
    from baravard.local import LocalClient

    Runner: TypeAlias = Client | LocalClient


@contextlib.contextmanager
def counting(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """An `on_progress` for an upload."""
    if not sys.stderr.isatty():
        yield None
        return
    with _bars() as bars:
        bar = bars.add_task(title, state="", visible=False)
        yield lambda done, size: bars.update(bar, completed=done, total=size, visible=True)


def wait_under_bars(client: "Runner", job: "Job", request: dict[str, Any]) -> "Result":
    """Wait under a bar for the job and one for each of its steps. Ctrl-C cancels the job."""
    try:
        if not sys.stderr.isatty():
            return client.wait(job)
        with _bars() as bars:
            return client.wait(job, on_progress=follow(bars, client, request))
    except KeyboardInterrupt:
        with contextlib.suppress(Exception):
            client.cancel(job)
        raise


def follow(bars: "Progress", client: "Runner", request: dict[str, Any]) -> Callable[["Job"], None]:
    """An `on_progress` that moves the bars."""
    from baravard.client.requests import own_steps

    whole = bars.add_task(request["model"], total=1, state="", visible=False)
    steps = {
        step["name"]: bars.add_task(f"  {step['name']}", total=1, state="", visible=False)
        for step in own_steps(request)
    }

    def show(job: "Job") -> None:
        bars.update(whole, completed=job.progress, state=job.status, visible=True)
        # A step has no job while it waits for another, or if an earlier result serves for it.
        for child in client.children(job) if steps else []:
            done = 1 if child.status == "succeeded" else child.progress
            bars.update(steps[child.name], completed=done, state=child.status, visible=True)

    return show


def _bars() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[state]}"),
        console=Console(stderr=True),
        transient=True,
    )

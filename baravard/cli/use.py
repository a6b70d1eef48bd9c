"""The commands that look at models, and fetch jobs and results."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from baravard.cli import common
from baravard.cli.common import PANEL, AsJson, Output
from baravard.cli.output import SaveAs, Table, Wanted
from baravard.cli.wording import DisplayFile, Lang, read_display

commands = typer.Typer()

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


@commands.command(
    rich_help_panel=PANEL, epilog="Example: baravard models panel.gmm --example > job.yaml"
)
def models(
    name: Annotated[str | None, typer.Argument(help="A model to describe.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Print a job to start from.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the models, or describe one. Without BARAVARD_URL, those of this installation."""
    from baravard.cli.display import show
    from services.models import catalogue
    from services.reports.reference import compact_json, reference

    client = common.connect() if os.environ.get("BARAVARD_URL") else None
    if name is None:
        if example:
            raise typer.BadParameter("name a model.", param_hint="--example")
        found = client.models() if client else catalogue.summaries()
        rows = ((model.name, model.title) for model in found)
        common.print_json(found) if as_json else common.print_table(["name", "title"], rows)
        return
    info = client.model(name) if client else catalogue.find_model(name).info()
    if example:
        common.say(compact_json({"model": name, "spec": info.example["spec"]} | info.example))
    elif as_json:
        common.print_json(info)
    else:
        common.say(f"{info.name}: {info.title}\n")
        show(reference(info).blocks)


@commands.command(
    rich_help_panel=PANEL, epilog="Example: baravard jobs --status failed --label team=macro"
)
def jobs(
    job_id: Annotated[str | None, typer.Argument(help="One job to show.")] = None,
    cancel: Annotated[bool, typer.Option("--cancel", help="Cancel that job.")] = False,
    children: Annotated[
        bool, typer.Option("--children", help="List that job's steps or parts.")
    ] = False,
    status: Annotated[Status | None, typer.Option(help="Only jobs in this state.")] = None,
    model: Annotated[str | None, typer.Option(help="Only jobs of this model.")] = None,
    label: Annotated[list[str] | None, typer.Option(help="Only jobs with this name=value.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="The most jobs to list.")] = 20,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first, or show or cancel one."""
    client = common.connect()
    if job_id and children and not cancel:
        common.print_jobs(client.children(job_id), as_json)
    elif job_id:
        job = client.cancel(job_id) if cancel else client.job(job_id)
        common.print_json(job) if as_json else common.print_jobs([job], as_json)
    elif cancel or children:
        raise typer.BadParameter("--cancel and --children need a job's id.")
    else:
        labels = common.pairs(label, "--label")
        found = client.jobs(status=status, model=model, labels=labels, limit=limit + 1)
        common.print_jobs(found[:limit], as_json)
        if len(found) > limit:
            common.say(f"These are the newest {limit}. Raise --limit for more.", err=True)


@commands.command(
    rich_help_panel=PANEL, epilog="Example: baravard result ID --table irf -o irf.csv"
)
def result(
    ids: Annotated[list[str], typer.Argument(help="A job's id; several go side by side.")],
    output: Output = None,
    table: Table = None,
    save_as: SaveAs = None,
    figure: Annotated[
        int | None, typer.Option(help="Give this figure, to a .png or as SVG.")
    ] = None,
    lang: Lang = None,
    display: DisplayFile = None,
    as_json: AsJson = False,
) -> None:
    """Give a result, waiting for its job if need be."""
    client, words = common.connect(), read_display(display)
    if len(ids) > 1:
        if table or figure or save_as:
            raise typer.BadParameter("--table, --save-as and --figure take one result.")
        kind = _format(output, as_json)
        common.deliver(client.export_comparison(ids, kind, lang=lang, display=words), output)
        return
    found = client.wait(ids[0])
    if figure is not None and not (table or save_as):
        image: Literal["png", "svg"] = "png" if output and output.suffix == ".png" else "svg"
        common.deliver(found.figure(figure, image, lang=lang, display=words), output)
    else:
        Wanted(output, table, save_as, lang, words, as_json).give(found)


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard diff OLD NEW -o moved.html")
def diff(
    old: Annotated[str, typer.Argument(help="The earlier result.")],
    new: Annotated[str, typer.Argument(help="The later one.")],
    output: Output = None,
    significance: Annotated[float, typer.Option(help="The level for flips of p-values.")] = 0.05,
    lang: Lang = None,
    as_json: AsJson = False,
) -> None:
    """Say what moved between two results of a model."""
    from baravard.cli.display import show
    from services.reports.diff_page import diff_document

    client = common.connect()
    if output or as_json or lang == "fa":
        kind = _format(output, as_json)
        content = client.export_diff(old, new, kind, significance=significance, lang=lang)
        common.deliver(content, output)
    else:
        show(diff_document(client.diff(old, new, significance=significance)).blocks)


def _format(output: Path | None, as_json: bool) -> Any:
    from baravard.client.result import format_of

    return format_of(output) if output else "json" if as_json else "markdown"

"""`baravard compare`: results side by side, as a table for a paper."""

from typing import Annotated

import typer

from baravard.cli import common
from baravard.cli.common import PANEL, AsJson, Output
from baravard.cli.wording import DisplayFile, Lang, read_display

commands = typer.Typer()


def _repeated(text: str) -> typer.models.OptionInfo:
    return typer.Option(help=f"{text} May be repeated.")  # type: ignore[no-any-return]


@commands.command(
    rich_help_panel=PANEL,
    epilog="Example: baravard compare ID1 ID2 --label FE --label GMM --drop const -o table.docx",
)
def compare(
    ids: Annotated[list[str], typer.Argument(help="The results, from left to right.")],
    output: Output = None,
    label: Annotated[list[str] | None, _repeated("A heading for each result.")] = None,
    step: Annotated[list[str] | None, _repeated("A step of a pipeline to compare.")] = None,
    keep: Annotated[list[str] | None, _repeated("Show only this term, or prefix*.")] = None,
    drop: Annotated[list[str] | None, _repeated("Leave this term out, or all of C(x).")] = None,
    order: Annotated[list[str] | None, _repeated("Put this term first.")] = None,
    rename: Annotated[list[str] | None, _repeated("TERM=NAME.")] = None,
    statistic: Annotated[list[str] | None, _repeated("A row beneath the estimates.")] = None,
    digits: Annotated[int | None, typer.Option(help="Decimals.", show_default="3")] = None,
    stars: Annotated[
        str | None, typer.Option(help="Levels for stars, or none.", show_default="0.1,0.05,0.01")
    ] = None,
    table: Annotated[
        str | None, typer.Option(help="The table to compare.", show_default="coefficients")
    ] = None,
    column: Annotated[list[str] | None, _repeated("A column of that table.")] = None,
    fragment: Annotated[
        bool, typer.Option("--fragment", help="Give a LaTeX tabular alone, for \\input.")
    ] = False,
    lang: Lang = None,
    display: DisplayFile = None,
    as_json: AsJson = False,
) -> None:
    """Set results side by side in one table. Without --output it prints Markdown."""
    from baravard.client.result import format_of

    printed = "json" if as_json else "latex" if fragment else "markdown"
    content = common.connect().export_comparison(
        ids,
        format_of(output) if output else printed,  # type: ignore[arg-type]
        labels=label or (),
        lang=lang,
        display=read_display(display),
        step=step,
        keep=keep,
        drop=drop,
        order=order,
        rename=rename,
        statistic=statistic,
        digits=digits,
        stars=stars,
        table=table,
        column=column,
        fragment=fragment or None,
    )
    common.deliver(content, output)

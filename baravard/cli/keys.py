"""`baravard keys`: these commands work on the database itself, so they need no key."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from baravard.cli.common import AsJson, print_json, print_table
from baravard.cli.operate import DataDir, load_settings

if TYPE_CHECKING:
    from services.service import Service

commands = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)


@commands.command(epilog="Example: baravard keys create --owner macro --read-only --note dashboard")
def create(
    owner: Annotated[str, typer.Option(help="Whose datasets and jobs the key sees.")] = "default",
    read_only: Annotated[bool, typer.Option("--read-only", help="Let it change nothing.")] = False,
    note: Annotated[str, typer.Option(help="What the key is for.")] = "",
    data_dir: DataDir = None,
    as_json: AsJson = False,
) -> None:
    """Make a key and print it, this once. From then on every request needs a key."""
    from services.operations import keys

    key, secret = keys.create(_service(data_dir), owner, read_only=read_only, note=note)
    print_json(key.model_dump(mode="json") | {"key": secret}) if as_json else typer.echo(secret)


@commands.command("list", epilog="Example: baravard keys list --json")
def list_keys(data_dir: DataDir = None, as_json: AsJson = False) -> None:
    """List the keys by id. Their secrets are not stored."""
    from services.operations import keys

    found = keys.list_keys(_service(data_dir))
    if as_json:
        print_json(found)
        return
    rights = [
        "revoked" if k.revoked_at else "read-only" if k.read_only else "read-write" for k in found
    ]
    rows = (
        (k.id, f"{k.created_at:%Y-%m-%d}", r, k.owner, k.note)
        for k, r in zip(found, rights, strict=True)
    )
    print_table(["id", "made", "rights", "owner", "note"], rows)


@commands.command(epilog="Example: baravard keys revoke 3fa85f64")
def revoke(
    key_id: Annotated[str, typer.Argument(help="As `keys list` shows it.")],
    data_dir: DataDir = None,
) -> None:
    """Put a key out of force at once."""
    from services.operations import keys

    typer.echo(f"Revoked {keys.revoke(_service(data_dir), key_id).id}.")


def _service(data_dir: Path | None) -> "Service":
    """The first key may be made before the service has ever started."""
    from migrations import migrate
    from services.service import Service

    service = Service(load_settings(data_dir=data_dir))
    migrate(service.database)
    return service

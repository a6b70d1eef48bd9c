"""Write the pages that follow from the code: models, studies, settings, lists of benchmarks.

`make docs` runs this, and a test fails while a page differs from what it would write.
"""

from collections.abc import Iterator
from pathlib import Path

import yaml

from schemas.limits import MB, Limits
from services.models.catalogue import all_models
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Link,
    Paragraph,
    Prose,
    Tabular,
    section,
)
from services.reports.formats.markdown import to_markdown
from services.reports.reference import reference
from services.settings import Settings

DOCS = Path(__file__).parent
EXAMPLES = DOCS.parent / "examples"
NOTICE = "<!-- Written by `make docs`; edit its source instead. -->\n"
ORIGINS = {"paper": "The paper's", "public": "Public", "simulated": "Simulated"}


def pages() -> dict[Path, str]:
    """Each generated page's text."""
    texts = dict(model_pages()) | {
        DOCS / "models" / "README.md": to_markdown(catalogue()),
        DOCS / "studies.md": to_markdown(studies()),
        DOCS / "performance" / "README.md": to_markdown(performance()),
        DOCS / "settings.md": to_markdown(settings()),
    }
    return {path: NOTICE + text for path, text in texts.items()}


def model_pages() -> Iterator[tuple[Path, str]]:
    """A model's reference, and after it the `notes.md` of its folder if there is one."""
    for name, model in all_models().items():
        notes = DOCS.parent.joinpath(*model.package.split("."), "notes.md")
        tail = f"\n{notes.read_text()}" if notes.exists() else ""
        yield DOCS / "models" / f"{name}.md", to_markdown(reference(model.info())) + tail


def catalogue() -> Document:
    """The list of models."""
    rows = [[Link(name, f"{name}.md"), model.title] for name, model in all_models().items()]
    return Document("Models", "", [Tabular(["Model", "What it is"], rows)])


def studies() -> Document:
    """Each study with its models, and how far it could be checked."""
    blocks: list[Block] = [
        Paragraph(Prose("Run any of them as `baravard run examples/STUDY/job.yaml`."))
    ]
    for path in sorted(EXAMPLES.glob("*/study.yaml")):
        study, folder = yaml.safe_load(path.read_bytes()), path.parent.name
        jobs = {
            p.name: yaml.safe_load(p.read_bytes())["model"]
            for p in sorted(path.parent.glob("*.yaml"))
            if p != path
        }
        links = [
            [Link(f"{folder}/{j}", f"../examples/{folder}/{j}"), Link(m, f"models/{m}.md")]
            for j, m in jobs.items()
        ]
        facts = [f"{ORIGINS[study['data']]} data: {study['data_note']}"]
        facts += [
            f"{fact.title()}: {study[fact]}" for fact in ("reproduced", "repaired", "unchecked")
        ]
        citation = Paragraph(Prose(study["citation"]))
        blocks += section(
            study["title"],
            citation,
            Tabular(["Job", "Model"], links),
            Bullets([*map(Prose, facts)]),
        )
    return Document("The studies", "", blocks)


def performance() -> Document:
    """The list of benchmarks, with how many of its targets each meets."""
    rows = []
    for page in sorted((DOCS / "performance").glob("[a-z]*.md")):
        text = page.read_text()
        counts = (str(text.count(verdict)) for verdict in ("| met |", "| **missed** |"))
        rows.append([Link(text.partition("\n")[0].removeprefix("# "), page.name), *counts])
    method = Prose(
        "`make benchmarks` runs them all. Each figure is a ratio to a peer in the same run, with "
        "equal answers checked and one thread for each side. The peers beyond Python are Debian's "
        "`gretl`, `dynare`, `octave` and `r-cran-survey`, and conda-forge's `r-fixest`. Each page "
        "has its figures and its method."
    )
    table = Tabular(["Benchmark", "Targets met", "Missed"], rows, frozenset({1, 2}))
    return Document("Performance", "", [Paragraph(method), table])


def settings() -> Document:
    """Every environment variable."""

    def table(names: list[str]) -> Tabular:
        fields = ((name, Settings.model_fields[name]) for name in names)
        rows = [
            [Prose(f"`{n.upper()}`"), default(n, f.default), Prose(f.description)]
            for n, f in fields
        ]
        return Tabular(["Name", "Default", "Meaning"], rows)

    intro = "Each is an environment variable: `BARAVARD_` and the name. The command line and the "
    intro += "client also read `BARAVARD_URL` and `BARAVARD_API_KEY`."
    past = "Past a limit comes a 413, 422 or 429 that names it, or in computing a failed job."
    blocks = [
        Paragraph(Prose(intro)),
        *section(
            "Settings", table([n for n in Settings.model_fields if n not in Limits.model_fields])
        ),
        *section("Limits", Paragraph(past), table(list(Limits.model_fields))),
    ]
    return Document("Settings and limits", "", blocks)


def default(name: str, value: object) -> str:
    """A default as people read it."""
    if isinstance(value, bool | str | Path):
        return str(value).lower()
    if isinstance(value, int | float):
        return (
            f"{value // MB:,} MiB"
            if name.endswith("_bytes")
            else f"{value:,}"
            if value >= 10_000
            else str(value)
        )
    return ""


if __name__ == "__main__":
    (DOCS / "models").mkdir(exist_ok=True)
    for page, text in pages().items():
        page.write_text(text)

import re
import runpy

from tests.releases.interface import error_codes
from tests.support.stack import ROOT


def test_the_generated_pages_have_not_drifted():
    pages = runpy.run_path(ROOT / "docs/generate.py")["pages"]()
    stale = [
        path.name for path, text in pages.items() if not path.exists() or path.read_text() != text
    ]
    assert not stale, "run `make docs`"
    assert set((ROOT / "docs/models").iterdir()) <= set(pages)


def test_the_page_of_errors_has_every_code_and_no_other():
    rows = re.findall(r"^\|.*", (ROOT / "docs/errors.md").read_text(), re.MULTILINE)
    cells = (row.split("|")[-3] for row in rows)
    assert {code for cell in cells for code in re.findall(r"`(\w+)`", cell)} == error_codes()


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(
            r"(?<!\\)\]\((?!https?:)([^)#]+\.\w+)(?:#.*?)?\)", page.read_text()
        ):
            assert (page.parent / target).exists(), (page.name, target)

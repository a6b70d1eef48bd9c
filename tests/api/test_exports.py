import io
import re

import openpyxl
import pytest

from tests.support.jobs import problem, small_job
from tests.support.reports import chromium


@pytest.fixture(scope="module")
def ids(embedded):
    spec = small_job()["spec"]
    specs = [spec, spec | {"method": "random", "x": ["log(wage)"]}]
    return [embedded.api.run(small_job(spec=given))["id"] for given in specs]


@pytest.mark.parametrize(
    ("name", "media", "start"),
    [
        ("html", "text/html", b"<!doctype html>"),
        ("markdown", "text/markdown", b"# Linear panel regression"),
        ("latex", "application/x-latex", b"% Compile"),
        ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", b"PK"),
        ("docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document", b"PK"),
        ("json", "application/json", b'{"id"'),
    ],
)
def test_a_format_is_chosen_by_the_query_or_by_accept(embedded, ids, name, media, start):
    path = f"/v1/results/{ids[0]}"
    by_query = embedded.api.get(path, params={"format": name}, headers={"Accept": "text/html"})
    by_header = embedded.api.get(path, headers={"Accept": f"*/*;q=0.8, image/png, {media}"})
    for reply in (by_query, by_header):
        assert reply.headers["content-type"].startswith(media)
        assert reply.content.startswith(start)


def test_tables_and_figures(api):
    path = f"/v1/results/{api.run(small_job())['id']}"
    table = api.get(f"{path}/tables/coefficients.csv")
    assert table.headers["content-disposition"] == 'attachment; filename="coefficients.csv"'
    assert "log(wage),-0." in table.text
    assert api.get(f"{path}/figures/1.svg").headers["content-type"] == "image/svg+xml"
    assert api.get(f"{path}/figures/1.png").content.startswith(b"\x89PNG")
    problem(api.get(f"{path}/figures/9.png"), 404, "unknown_figure")
    assert (
        "'coefficients'" in problem(api.get(f"{path}/tables/coef%0D%0Aficients.csv"), 404)["detail"]
    )
    problem(api.get(path, params={"format": "pdf"}), 422)


def test_results_side_by_side(embedded, ids):
    def fetch(**query):
        return embedded.api.get("/v1/comparisons", params={"result": ids} | query)

    found = fetch().json()
    assert [row["term"] for row in found["coefficients"]] == ["log(wage)", "log(capital)", "const"]
    assert found["coefficients"][1]["estimate"][1] is None
    assert found["statistics"]["method"] == ["fixed", "random"]
    text = fetch(format="markdown", label=["FE", "RE"]).text
    assert re.search(
        r"\| FE \| RE \|.*log\(wage\) \| -0\.\d{3}\\\*.*\n\|  \| \(0\.\d{3}\)", text, re.DOTALL
    )
    sheet = openpyxl.load_workbook(io.BytesIO(fetch(format="xlsx").content)).active
    assert sheet["C2"].value == pytest.approx(found["coefficients"][0]["estimate"][0])
    problem(fetch(label=["one"]), 422)
    options = {"keep": "log(wage)", "rename": "log(wage)=Pay", "digits": 1, "stars": "none"}
    fragment = fetch(format="latex", fragment=True, statistic="n_obs", **options)
    assert "baravard-ignored-parameters" not in fragment.headers
    estimates = (
        f"{value:.1f}".replace("-", "$-$") for value in found["coefficients"][0]["estimate"]
    )
    assert f"Pay & {' & '.join(estimates)} " in fragment.text
    for bad in ({"stars": "5"}, {"digits": 11}, {"rename": "x"}):
        assert problem(fetch(**bad), 422)["errors"][0]["pointer"] == f"/{next(iter(bad))}"


def test_persian_by_the_query_or_by_accept_language(embedded, ids):
    def fetch(header="", **query):
        path = f"/v1/results/{ids[0]}"
        return embedded.api.get(path, params=query, headers={"Accept-Language": header})

    english, persian = fetch("en-US,fa;q=0.8").json(), fetch("de, fa-IR;q=0.9, en;q=0.5").json()
    assert fetch("en", lang="fa").json() == persian
    assert fetch("fa;q=0").json() == fetch("fa", lang="en").json() == english
    assert persian["tables"]["coefficients"] == english["tables"]["coefficients"] | {
        "title": "ضرایب"
    }
    assert (persian.keys(), persian["summary"]) == (english.keys(), english["summary"])
    page = fetch("fa", format="html")
    assert '<html lang="fa" dir="rtl">' in page.text
    assert "font-family: Vazirmatn; font-weight: 400; src: url(data:" in page.text
    assert "Accept-Language" in page.headers["vary"]
    problem(fetch(lang="de"), 422)


def test_display_can_be_given_again_when_exporting(embedded, ids):
    path, display = f"/v1/results/{ids[0]}", '{"title": "Jobs", "labels": {"wage": "Pay"}}'
    text = embedded.api.get(path, params={"format": "markdown", "display": display}).text
    assert text.startswith("# Jobs")
    assert "| log Pay |" in text
    assert (
        ">log Pay<" in embedded.api.get(f"{path}/figures/1.svg", params={"display": display}).text
    )
    for bad in ("{", '{"titel": "x"}', "[]"):
        problem(embedded.api.get(path, params={"display": bad}), 422)


def test_a_diff_as_a_page(embedded, ids):
    page = embedded.api.get("/v1/results/{}/diff/{}?format=html".format(*ids)).text
    assert re.search("<td>method</td><td>fixed</td><td>random</td>", page)
    assert re.search(r"log\(capital\).*removed", page)
    assert "standard errors" in page


def test_a_browser_finds_the_index_and_every_link_is_a_page(embedded):
    embedded.api.run(small_job(labels={"a": "<b>"}))
    embedded.api.put("/v1/datasets/برای-فهرست", content="<i>,x\n<b>,1")
    embedded.api.put("/v1/datasets/برای-فهرست", content="<i>,x\n<b>,1\nsecond row,2")
    schedule = {"name": "Monthly <b>", "job": small_job(), "cron": "0 6 1 1 *"}
    runs = f"/v1/schedules/{embedded.api.post('/v1/schedules', json=schedule).json()['id']}/runs"
    latest = embedded.api.post(runs, headers={"Prefer": "wait=60"}).json()["id"]
    dom = chromium("--dump-dom", embedded.url)
    findings = embedded.api.get(f"/v1/results/{latest}").json()["findings"]
    assert all(finding.replace("-", "−")[:25] in dom.replace("-", "−") for finding in findings[:1])
    assert re.search(
        f"Monthly &lt;b&gt;.*Recent runs.*/v1/results/{latest}.*Recent jobs", dom, re.DOTALL
    )
    assert re.search("second row.*Version 2.*Version 1", dom, re.DOTALL)
    assert "/latest?lang=fa" in embedded.api.get("/?lang=fa").text
    assert "a: &lt;b&gt;" in dom
    links = re.findall(r'href="(/v1/(\w+)/[^"]+)"', dom)
    assert {kind for _, kind in links} >= {"results", "datasets", "models"}
    for link in {kind: link for link, kind in links}.values():
        page = embedded.api.get(link, headers={"Accept": "text/html"})
        assert page.text.startswith("<!doctype html>")
        assert "default-src 'none'" in page.headers["content-security-policy"]
        assert not re.search("<[ib]>", page.text)

"""What the report of `panel.unit_root` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView

_MOST_VARIABLES = 8
_PREFERRED = ("cips", "ips", "fisher_adf", "fisher_pp", "llc", "hadri")


def _subject(view: ResultView) -> Iterator[Message]:
    terms = {
        "none": Message("no deterministic term"),
        "constant": Message("a constant"),
        "trend": Message("a constant and a trend"),
    }[view.spec.deterministic]
    yield Message(
        "Panel unit-root tests of {variables:label}, with {terms} for each entity.",
        variables=view.spec.variables,
        terms=terms,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for variable in view.spec.variables[:_MOST_VARIABLES]:
        orders = {row["test"]: row["order"] for row in view.rows("integration", variable=variable)}
        test = next((name for name in _PREFERRED if name in orders), None)
        if test is None:
            continue
        finding = _by_one_test(view, variable, test, orders[test])
        if others := [name for name, order in orders.items() if order != orders[test]]:
            finding = Message(
                "{finding} Not all tests agree: see {tests:word}.", finding=finding, tests=others
            )
        yield finding


def _by_one_test(view: ResultView, variable: str, test: str, order: int | None) -> Message:
    level, *difference = view.rows("unit_root", variable=variable, test=test)
    about = {"variable": variable, "p": level["p_value"]}
    if test == "hadri":
        if order == 0:
            return Message(
                "The Hadri test does not reject that {variable:label} is stationary ({p:p}).",
                **about,
            )
        return Message(
            "The Hadri test rejects that {variable:label} is stationary in every entity ({p:p}).",
            **about,
        )
    about["test"] = test
    about["p"] = Message("{p:p}", p=level["p_value"])
    if test == "cips":
        about["p"] = Message(
            "{statistic} against a critical value of {critical}",
            statistic=level["statistic"],
            critical=level[f"critical_{round(100 * view.spec.significance)}"],
        )
    if order == 0:
        return Message(
            "The {test:word} test rejects a unit root in {variable:label} ({p}), so it is "
            "stationary in at least some entities.",
            **about,
        )
    if order == 1:
        return Message(
            "The {test:word} test does not reject a unit root in {variable:label} ({p}) but "
            "does in its first difference, which suggests that it is I(1).",
            **about,
        )
    if difference:
        return Message(
            "The {test:word} test rejects a unit root neither in {variable:label} ({p}) nor in "
            "its first difference.",
            **about,
        )
    return Message(
        "The {test:word} test does not reject a unit root in {variable:label} ({p}).", **about
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(table="integration", pivot="test", columns=["order"]),
            MainTable(table="unit_root", pivot="test", columns=["statistic", "p_value"]),
        ],
        words={
            "difference": "times differenced",
            "order": "order of integration",
            "adf_p_value": "p-value of ADF",
            "pp": "Phillips–Perron",
            "llc": "LLC",
            "ips": "IPS",
            "fisher_adf": "Fisher ADF",
            "fisher_pp": "Fisher PP",
            "choi_adf": "Choi ADF",
            "choi_pp": "Choi PP",
            "hadri": "Hadri",
            "cips": "CIPS",
            "cadf": "CADF",
            "critical_1": "1% critical value",
            "critical_5": "5% critical value",
            "critical_10": "10% critical value",
        },
    ),
)

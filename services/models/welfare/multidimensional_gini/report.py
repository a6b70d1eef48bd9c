"""What the report of `welfare.multidimensional_gini` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView
from services.models.welfare import telling
from services.models.welfare.specs import ALL

_INDEX = "gini_multidimensional"


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Banerjee's Gini index of the joint inequality of {amount}.",
        amount=telling.amount(view.spec, Message("{names:label}", names=view.spec.variables)),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    series, confidence = view.rows("measures", by=ALL, measure=_INDEX), view.spec.confidence
    first, last = series[0], series[-1]
    when = {"time": last["time"]} if "time" in last else {}
    total = telling.whole(view, "gini_total", **when)
    if last["estimate"] is None or total is None:
        yield Message("The weights of the attributes are not unique, so there is no index.")
        return
    yield Message(
        "The multidimensional Gini{when} is {index}, beside a Gini of {total} for the sum of the "
        "attributes.",
        when=Message(" in {time:period}", **when) if when else "",
        index=with_interval(last, confidence),
        total=with_interval(total, confidence),
    )
    if first is not last and first["estimate"] is not None:
        yield Message(
            "In {time:period} it was {index}.",
            time=first["time"],
            index=with_interval(first, confidence),
        )
    variables = view.rows("variables", by=ALL, **when)
    if last["estimate"] > 1e-12:
        largest = max(variables, key=lambda row: row["contribution"])
        yield Message(
            "No attribute adds more to the index than {name:label}: {share:pct} of it, with "
            "{weight:pct} of the weight.",
            name=largest["variable"],
            share=largest["contribution"],
            weight=largest["weight"],
        )
    yield from telling.by_group(view, _INDEX, percent=False, **when)
    if not view.spec.bootstrap:
        yield Message("These figures have no standard errors; `bootstrap` gives them.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="measures",
                title="Inequality by measure",
                columns=["estimate", "std_error"],
                pivot="measure",
            ),
            MainTable(
                table="variables", title="Attributes in the whole sample", where={"by": [ALL]}
            ),
        ],
        words={
            _INDEX: "multidimensional Gini",
            "gini_multidimensional_std_error": "standard error of the multidimensional Gini",
            "gini_total": "Gini of the sum",
            "gini_total_std_error": "standard error of the Gini of the sum",
            "eigenvalue_share": "share of the first eigenvalue",
            "gini": "Gini coefficient",
            "concentration": "concentration index",
            "contribution": "share of the index",
            "slope": "change per period",
        },
        percent={"eigenvalue_share", "weight", "contribution"},
    ),
)

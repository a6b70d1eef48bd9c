"""What the report of `series.local_projections` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.findings import with_interval
from services.models.core.contract.report import Report, ResultView

_MOST_TOLD = 4


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Local projections of {variables:label} on {shock:label}.",
        variables=view.spec.variables,
        shock=view.spec.shock,
    )


def _findings(view: ResultView) -> Iterator[Message]:
    spec = view.spec
    others = [name for name in spec.variables if name != spec.shock] or spec.variables
    for response in others[:_MOST_TOLD]:
        row = max(view.rows("irf", response=response), key=lambda row: abs(row["value"] or 0))
        sentence = Message(
            "After a unit rise in {shock:label}, the response of {response:label} is largest at "
            "horizon {horizon}, where it is {value}.",
            shock=spec.shock,
            response=response,
            horizon=row["horizon"],
            value=with_interval(row, spec.confidence, columns=("value", "lower", "upper")),
        )
        if row["lower"] is not None and row["lower"] <= 0 <= row["upper"]:
            sentence = Message("{finding} That cannot be told from zero.", finding=sentence)
        yield sentence


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="irf", columns=["value", "std_error"], pivot="response")]
    ),
)

"""The sentences that the reports of the likelihood models share."""

from collections.abc import Iterator

from schemas.messages import Message
from schemas.specs.fields import set_name
from services.models.core.contract.findings import standard_errors
from services.models.core.contract.report import ResultView


def subject(view: ResultView) -> Iterator[Message]:
    """The method and its errors. Heteroskedasticity would bias these fits, sandwich or not."""
    spec = view.spec
    yield Message("Model of {y:label}: {method:word}.", y=spec.y, method=spec.method)
    if spec.cluster:
        yield from standard_errors(spec.covariance, [set_name(spec.cluster)])
    elif spec.covariance == "robust":
        yield Message("Standard errors are Huber and White's.")

from baravard.plugin import Bars, Model, Role, Spec, TableInfo, Terms


class MeanSpec(Spec):
    """The means of some terms."""

    variables: Terms
    """The terms to average."""


MODEL = Model(
    name="tiny.mean",
    title="Means",
    description="The mean of each term.",
    spec=MeanSpec,
    example=lambda: {"data": {"main": {"columns": {"x": [1, 2, 6]}}}, "spec": {"variables": ["x"]}},
    roles={"main": Role(description="Any table.")},
    summary={"n_obs": "The rows."},
    tables={
        "means": TableInfo(
            title="Means", keys={"variable": "A term."}, columns={"mean": "Its mean."}
        )
    },
    figures=[Bars(title="Means", table="means", x="variable", y=["mean"])],
    references=[],
)

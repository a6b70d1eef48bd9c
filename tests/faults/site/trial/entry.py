from baravard.plugin import Model, Spec


class TrialSpec(Spec):
    seconds: float = 0
    stuck: bool = False
    dies: bool = False
    raises: bool = False
    megabytes: int = 0
    parts: int = 0
    failing_part: int | None = None


MODEL = Model(
    name="trial.job",
    title="Trial",
    description="Takes its time, hangs, dies, raises or swells.",
    spec=TrialSpec,
    example=lambda: {"spec": {}},
    roles={},
    summary={"draw": "The first number of the job's generator, or a sum over its parts'."},
    tables={},
    figures=[],
    references=[],
)

from baravard.plugin import Model, Spec


class TrialSpec(Spec):
    seconds: float = 0
    stuck: bool = False
    dies: bool = False
    raises: bool = False
    megabytes: int = 0


MODEL = Model(
    name="trial.job",
    title="Trial",
    description="Takes its time, hangs, dies, raises or swells.",
    spec=TrialSpec,
    example=lambda: {"spec": {}},
    roles={},
    summary={"draw": "The first number of the job's generator."},
    tables={},
    figures=[],
    references=[],
)

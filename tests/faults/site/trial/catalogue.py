from schemas.specs.base import Spec
from services.models.core.entry import Model


class TrialSpec(Spec):
    seconds: float = 0
    stuck: bool = False
    dies: bool = False
    raises: bool = False
    megabytes: int = 0


MODELS = [
    Model(
        name="trial.job",
        title="Trial",
        description="Takes its time, hangs, dies, raises or swells.",
        spec=TrialSpec,
        estimator="services.models.trial.model:estimate",
        example=lambda: {"spec": {}},
        roles={},
        summary={"draw": "The first number of the job's generator."},
        tables={},
        figures=[],
        references=[],
    )
]

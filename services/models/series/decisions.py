"""Tables of tests with their verdicts."""

from collections.abc import Mapping

from services.models.core.contract.output import Columns
from services.models.core.estimation.inference import HypothesisTest, tabulate_tests


def decided(results: Mapping[str, HypothesisTest], significance: float) -> Columns:
    """The table `tests`, with the column `reject`."""
    table = tabulate_tests(results)
    return table and table | {"reject": [test.p_value < significance for test in results.values()]}

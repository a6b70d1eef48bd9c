"""The rows of a model with absorbed effects."""

from collections.abc import Iterable

from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.data.design import Sample
from services.models.core.data.term_labels import warn_of_unknown_labels
from services.models.core.data.windows import Window
from services.models.panel.gravity import join_countries
from services.models.panel.specs import EffectsSpec


def window_of(data: Data, spec: EffectsSpec, context: Context) -> Window:
    """The main table, joined to any `countries`."""
    frame = join_countries(data, spec, context)
    if "countries" in data:  # The runner looks for labels only in the tables as they were given.
        warn_of_unknown_labels(map(parse_term, spec.terms_on_data()), [frame], context)
    return Window(frame, spec, context, spec.entity)


def complete_rows(window: Window, spec: EffectsSpec, further_terms: Iterable[str] = ()) -> Sample:
    """The rows in which everything that the spec uses is known and finite."""
    sample = window.sample()
    sample.require(
        [spec.y, *spec.x, *further_terms], [*(spec.effects or []), *(spec.cluster or [])]
    )
    if spec.weight:
        sample.require_weight(spec.weight)
    return sample

"""What a catalogue entry says of the rows and terms that a model left out."""

from schemas.catalogue import TableInfo

DROPPED = {
    "dropped_rows": TableInfo(
        title="Rows dropped",
        keys={"reason": "`missing`, `not_finite`, `singleton`, `all_zero` or `separated`."},
        columns={"n_rows": "How many went for this reason."},
    ),
    "dropped_terms": TableInfo(
        title="Terms dropped",
        keys={"term": "A regressor that has no coefficient."},
        columns={"reason": "`absorbed`, `collinear` or `separated`."},
    ),
}

"""The catalogue entry of `data.prepare`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.data.prepare.report import REPORT
from services.models.data.prepare.spec import PrepareSpec


def _example() -> dict[str, Any]:
    items = {
        "household": ["01", "01", "01", "02", "02", "03", "03", "05"],
        "good": ["food", "food", "fuel", "food", "fuel", "food", "food", "fuel"],
        "amount": [120, 80, 50, 310, 40, 95, 60, 25],
    }
    households = {"household": ["01", "02", "03", "04"], "size": [4, 5, 2, 3]}
    spent = {"amount": {"function": "sum", "term": "amount"}}
    operations = [
        {"op": "aggregate", "by": ["household", "good"], "columns": spent},
        {"op": "wide", "by": ["household"], "name": "good", "value": "amount", "fill": 0},
        {"op": "join", "role": "households", "on": ["household"], "how": "inner"},
        {"op": "derive", "columns": {"per_person": "(food + fuel) / size"}},
    ]
    data = {"main": {"columns": items}, "households": {"columns": households}}
    return {"data": data, "spec": {"operations": operations}}


_OPERATION = {"operation": "The operation's place in the spec, from 1."}
_SIDE = _OPERATION | {"side": "`left` for the table so far, `right` for the role joined."}

MODEL = Model(
    name="data.prepare",
    title="Data preparation",
    description="Filters, joins, aggregates and reshapes raw tables into the one that a model "
    "needs, and reports what matched and what was lost. The table `data` keeps its types, so a "
    "later job or a step of a pipeline can read it, and it can be saved as a dataset's version.",
    spec=PrepareSpec,
    example=_example,
    roles={"main": Role(description="The table to which the operations are applied.")},
    other_roles=Role(description="A table that a `join` or a `stack` names.", required=False),
    summary={
        "n_rows": "The rows of `data`.",
        "n_columns": "Its columns.",
        "n_rows_read": "The rows of the role `main`.",
    },
    tables={
        "data": TableInfo(
            title="Prepared data",
            keys={},
            columns={},
            further_columns="The table after the last operation.",
        ),
        "log": TableInfo(
            title="Operations",
            keys=_OPERATION,
            columns={
                "op": "What it is.",
                "n_rows": "The rows after it.",
                "n_columns": "The columns after it.",
                "n_matched": "In a join, the left rows that found a partner.",
                "n_unmatched_left": "The left rows that found none.",
                "n_unmatched_right": "The right rows that found none.",
                "n_changed": "The cells that `recode`, `fill` or `splice` set.",
            },
        ),
        "unmatched": TableInfo(
            title="Keys with no partner",
            keys=_SIDE | {"key": "The key as text, with `:` between its parts; blank if missing."},
            columns={"n_rows": "Its rows. Each side lists the 10,000 keys with the most."},
        ),
        "unmatched_labels": TableInfo(
            title="Labels that only one side of a join has",
            keys=_SIDE | {"column": "A column of the key.", "label": "One of its labels."},
            columns={
                "n_rows": "Its rows.",
                "nearest": "A similar label that only the other side has. Each side and column "
                "lists 20 labels: those with a similar one, then those with the most rows.",
            },
        ),
    },
    figures=[Bars(title="Rows after each operation", table="log", x="operation", y=["n_rows"])],
    warnings=vocabulary.warnings(
        "rows_dropped",
        keys_unmatched="Some rows of a join found no partner.",
        columns_unmatched="A stacked table lacks columns that another has.",
        types_mixed="Numbers, periods or text met in one column, which became text.",
        incomplete_period="A period lacks a month or a quarter, or the data end inside it.",
        values_missing="A statistic covers only a part of its group.",
        values_undefined="A term has no finite value in some rows, where it counts as missing.",
        not_spliced="An entity's two series cannot be linked.",
        role_unused="A table was given that no operation reads.",
        no_rows="An operation left no row.",
    ),
    conventions=[
        'Keys match as labels: letter variants are folded, and 7 is "7" but not "07". A missing '
        "key matches nothing in a join, and is a group of its own in `aggregate` and `wide`.",
        "The columns are followed through the operations at submission. Those that `wide` makes "
        "are checked when the job runs. Sizes are held to `max_rows`, `max_columns` and "
        "`max_cells` before a table is built.",
        "A statistic of a group with no value is missing, also its `sum`. With a weight, `sum` is "
        "the sum of w x, while `count` still counts rows: sum the term `1` for the population.",
        "`std_dev` is the root of n/(n - 1) times the weighted mean squared deviation. `median` "
        "lies midway between two values where exactly half of the weight is below the gap.",
        "With `frequency`, years are whole numbers. Gregorian weeks are those of ISO 8601, and a "
        "Jalali week is given as the date of its Saturday. A week counts in the month of its "
        "fourth day. Dates that stand for months or quarters count as those.",
        "A derived column is of whole numbers if its term can give no others, as a comparison, "
        "`year(t)` or a sum of whole columns does. A term that is only a column copies its type.",
    ],
    references=["Wickham (2014), Tidy data, Journal of Statistical Software 59(10)."],
    report=REPORT,
)

"""What moved between two results of a model."""

from baravard.wire.diffs import Change as Change
from baravard.wire.diffs import Diff as Diff
from baravard.wire.diffs import RowChange as RowChange
from baravard.wire.diffs import TableDiff as TableDiff

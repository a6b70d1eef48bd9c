"""Results of a release that were wrong, and so may depart from its record.

Each model has the places that were corrected, as `behaviour.departures` names them (`*` stands for
any text), with the reason.
"""

CORRECTIONS = {}

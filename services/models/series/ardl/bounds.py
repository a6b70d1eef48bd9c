"""The bounds test of Pesaran, Shin and Smith (2001) for a relation between levels.

k counts the forcing variables and not y. statsmodels' `bounds_test` counts y too, and so reads the
wrong line of its own table; only that table, a far larger simulation of theirs, is used here.
"""

from services.models.core.contract.output import Columns, from_rows

CASES = {"restricted_constant": 2, "constant": 3, "restricted_trend": 4, "trend": 5}
LEVELS = (0.01, 0.05, 0.1)

# Tables CII(iii) and CII(v): minus the I(1) bound of t for k = 0..10, at each of LEVELS. The I(0)
# bound is the value for k = 0.
_T_BOUNDS = {
    3: (
        (3.43, 3.82, 4.10, 4.37, 4.60, 4.79, 4.99, 5.19, 5.37, 5.54, 5.68),
        (2.86, 3.22, 3.53, 3.78, 3.99, 4.19, 4.38, 4.57, 4.72, 4.88, 5.03),
        (2.57, 2.91, 3.21, 3.46, 3.66, 3.86, 4.04, 4.23, 4.40, 4.56, 4.69),
    ),
    5: (
        (3.96, 4.26, 4.53, 4.73, 4.96, 5.13, 5.31, 5.49, 5.65, 5.79, 5.94),
        (3.41, 3.69, 3.95, 4.16, 4.36, 4.52, 4.69, 4.85, 5.01, 5.15, 5.29),
        (3.13, 3.40, 3.63, 3.84, 4.04, 4.21, 4.37, 4.53, 4.68, 4.82, 4.96),
    ),
}
# Table CI for k = 0, which statsmodels lacks. Its two bounds are equal.
_F_WITHOUT_X = {
    2: (6.44, 4.60, 3.80),
    3: (11.79, 8.21, 6.58),
    4: (8.26, 6.29, 5.37),
    5: (15.73, 11.64, 9.81),
}


def bounds_table(f: float, t: float, k: int, case: int) -> Columns:
    """The table `bounds`, for the F of all the level terms and the t of the lagged y."""
    bounds = [("f", f, level, *_f_bounds(k, case, level)) for level in LEVELS]
    if case in _T_BOUNDS:
        lines = zip(LEVELS, _T_BOUNDS[case], strict=True)
        bounds += [("t", t, level, -line[0], -line[k]) for level, line in lines]
    return from_rows(
        {
            "test": test,
            "significance": level,
            "statistic": statistic,
            "critical_i0": i0,
            "critical_i1": i1,
            "decision": _decision(statistic, i0, i1),
        }
        for test, statistic, level, i0, i1 in bounds
    )


def _f_bounds(k: int, case: int, level: float) -> tuple[float, float]:
    from statsmodels.tsa.ardl.pss_critical_values import crit_percentiles, crit_vals

    if not k:
        value = _F_WITHOUT_X[case][LEVELS.index(level)]
        return value, value
    place = crit_percentiles.index(round(100 * (1 - level)))
    return crit_vals[k, case, False][place], crit_vals[k, case, True][place]


def _decision(statistic: float, i0: float, i1: float) -> str:
    """F rejects above its positive bounds, and t below its negative ones."""
    if statistic / i1 > 1:
        return "reject"
    return "accept" if statistic / i0 < 1 else "inconclusive"

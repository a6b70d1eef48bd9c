"""Labels and specs for the tests of the models of one series."""


def months(year, count, first=1):
    return [f"{year + t // 12}-{t % 12 + 1:02}" for t in range(first - 1, first - 1 + count)]


def orders(p, d, q, seasonal_p=0, seasonal_d=0, seasonal_q=0):
    """The fields of `series.arima` for an ARIMA(p, d, q)(P, D, Q)."""
    regular = {"ar": p, "difference": d, "ma": q}
    seasonal = {"ar": seasonal_p, "difference": seasonal_d, "ma": seasonal_q}
    return regular | {f"seasonal_{name}": order for name, order in seasonal.items()}


AIRLINE = orders(0, 1, 1, 0, 1, 1)

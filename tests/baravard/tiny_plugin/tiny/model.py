from baravard.plugin import Observations, Output


def estimate(data, spec, context):
    rows = Observations(data["main"])
    means = [rows.values(term).mean() for term in spec.variables]
    return Output({"n_obs": len(rows)}, {"means": {"variable": spec.variables, "mean": means}})

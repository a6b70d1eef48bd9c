"""Running operations and reading back their table."""

from tests.support.models import refusal, run


def prepare(main, *operations, entity=None, time=None, **others):
    spec = {"entity": entity, "time": time, "operations": list(operations)}
    return run("data.prepare", spec, main, **others)


def refused(main, *operations, entity=None, time=None, **others):
    spec = {"entity": entity, "time": time, "operations": list(operations)}
    return refusal("data.prepare", spec, main, **others)


def cells(ran):
    """The table `data` as lists, with None for a missing value."""
    return {name: values.to_pylist() for name, values in ran.result.columns["data"].items()}


def types(ran):
    return ran.result.types["data"]

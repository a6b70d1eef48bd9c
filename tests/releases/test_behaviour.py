"""Every model behaves as it did in each release, and a break of any kind is noticed."""

import dataclasses
import json
from fnmatch import fnmatch

import pytest
from pydantic import Field, create_model, model_validator

from schemas.jobs import JobRequest
from services.models.catalogue import find_model
from tests.releases import behaviour, fields
from tests.releases.corrections import CORRECTIONS
from tests.releases.record import RECORDED

RELEASES = sorted(folder.name for folder in RECORDED.iterdir())


def recorded(release, part):
    return json.loads((RECORDED / release / f"{part}.json").read_text())


def matches(place, patterns):
    return any(fnmatch(place, pattern) for pattern in patterns)


def changed_defaults(release):
    now = fields.defaults()
    return [name for name, old in recorded(release, "defaults").items() if now.get(name) != old]


@pytest.mark.parametrize("name", recorded(RELEASES[-1], "examples"))
def test_an_example_gives_the_released_spec_names_and_numbers(name):
    found = {}
    for release in RELEASES:
        if example := recorded(release, "examples").get(name):
            found |= behaviour.departures(find_model(name), example)
    corrected = CORRECTIONS.get(name, {})
    assert not {place: how for place, how in found.items() if not matches(place, corrected)}
    assert not [p for p in corrected if not any(fnmatch(place, p) for place in found)]


@pytest.mark.parametrize("release", RELEASES)
def test_no_field_accepts_less_than_it_did(release):
    assert not list(fields.narrowed(recorded(release, "fields"), fields.accepted()))


@pytest.mark.parametrize("release", RELEASES)
def test_no_default_of_a_job_a_setting_or_the_client_has_changed(release):
    assert not changed_defaults(release)


@pytest.fixture
def break_regression(monkeypatch):
    """Changes `panel.regression` for one test, and gives all that the records then report."""

    def broken(**changes):
        released = find_model("panel.regression")
        estimator = f"{released.package}.model:estimate"
        model = dataclasses.replace(released, estimator=estimator, **changes)
        monkeypatch.setattr(f"{released.package}.entry.MODEL", model)
        narrowed = fields.narrowed(recorded(RELEASES[0], "fields"), fields.accepted())
        example = recorded(RELEASES[0], "examples")[model.name]
        return [*narrowed, *behaviour.departures(model, example)]

    return broken


def regression_spec(**changes):
    return create_model("Changed", __base__=find_model("panel.regression").spec, **changes)


def test_a_changed_computed_default_is_noticed(break_regression):
    def two_way_by_default(given):
        return {"effects": ["firm", "year"]} | given

    validators = {"two_way": model_validator(mode="before")(two_way_by_default)}
    noticed = break_regression(spec=regression_spec(__validators__=validators))
    assert "spec/effects" in noticed


def test_a_field_that_becomes_required_is_noticed(break_regression):
    noticed = break_regression(spec=regression_spec(entity=(str | list[str] | None, ...)))
    assert "panel.regression spec: `entity` has become required" in noticed


def test_a_tightened_bound_is_noticed(break_regression):
    noticed = break_regression(spec=regression_spec(confidence=(float, Field(0.95, gt=0.5, lt=1))))
    assert any("`confidence` no longer takes number" in line for line in noticed)


def test_a_summary_key_that_is_no_longer_emitted_is_noticed(break_regression, monkeypatch):
    model = find_model("panel.regression")
    estimate = model.load()

    def without_n_obs(*arguments):
        output = estimate(*arguments)
        del output.summary["n_obs"]
        return output

    monkeypatch.setattr(type(model), "load", lambda _: without_n_obs)
    assert "summary/n_obs" in break_regression()


def test_a_changed_default_seed_is_noticed(monkeypatch):
    monkeypatch.setattr(JobRequest.model_fields["seed"], "default", 1)
    assert changed_defaults(RELEASES[0]) == ["JobRequest.seed"]

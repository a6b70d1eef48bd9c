"""The fit's regressors and absorbed effects in the new rows. NaN stands for what is unknown."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from schemas.messages import Message
from schemas.terms import parse_term, spell
from services.models.core.contract.context import Context
from services.models.core.data.design import CONST, expand_term, factor_groups, factors_of
from services.models.core.data.groups import Groups
from services.models.core.estimation.equation import Equation, Regressor
from services.models.core.numerics.arrays import Floats, Integers
from services.models.fit.predict.rows import NewRows, level_key


class Regressors:
    """The columns of the equation, by the names that they have before `Equation.renamed`."""

    def __init__(self, rows: NewRows, equation: Equation, context: Context) -> None:
        self._rows, self._context, self._window = rows, context, rows.window
        self.known_part = np.zeros(len(rows.window))
        """The effects and the offset. It is NaN also where a dummy's level is unknown."""
        self.has_unknown_level = np.zeros(len(rows.window), bool)
        self.columns: dict[str, Floats] = {}
        for regressor in equation.regressors:
            self._add(regressor)
        if equation.trend:
            self.columns[equation.trend.name] = rows.trend(equation)
        for switch in equation.switches:
            gaps = self._window.values(switch.q)[:, None] - np.array(switch.c)
            g = np.where(np.isinf(gaps[:, 0]), np.nan, special.expit(switch.gamma * gaps.prod(1)))
            self.columns |= {name: g * self.columns[x] for name, x in switch.switched.items()}
        for effects in equation.effects:
            groups = self._window.groups(effects.columns)
            places = self.places(":".join(effects.columns), groups, effects.levels)
            self.known_part += np.append(effects.estimates, np.nan)[places]
        if equation.offset:
            self.known_part += self._window.values(equation.offset)
        if equation.differenced:
            self.columns = {name: self.change(x) for name, x in self.columns.items()}
            self.known_part = self.change(self.known_part)
        self.columns.setdefault(CONST, np.ones(len(self._window)))

    def change(self, values: Floats) -> Floats:
        """The first difference within each entity."""
        return values - self._window.shift(values, 1)

    def places(self, name: str, groups: Groups, levels: Sequence[Sequence[Any]]) -> Integers:
        """Each row's place among the fit's levels, given by column; -1 for an unseen one."""
        seen = {key: place for place, key in enumerate(_keys(levels))}
        by_group = np.array([*(seen.get(key, -1) for key in _keys(groups.parts)), -1])
        places: Integers = by_group[groups.codes]
        unseen = (places < 0) & (groups.codes >= 0)
        self.has_unknown_level |= unseen
        wanted = self._rows.wanted[unseen[self._rows.wanted]]
        if len(wanted):
            detail = Message(
                "The fit never saw {levels:quoted} in {name:label}, so those rows have no "
                "prediction.",
                levels=groups.labels[np.unique(groups.codes[wanted])],
                name=name,
            )
            self._context.warn("unknown_level", detail)
        return places

    def _add(self, regressor: Regressor) -> None:
        window, tree = self._window, parse_term(regressor.term)
        fitted = dict(zip(factors_of(tree), regressor.levels, strict=True))
        respelled = {}
        for factor, levels in fitted.items():
            groups = factor_groups(window, factor)
            own = {level_key(label): label for label in groups.labels}
            respelled[factor] = [own.get(level_key(level), level) for level in levels]
            is_seen = self.places(spell(factor.argument), groups, [levels]) >= 0
            window.known[factor] = np.where(is_seen, 1.0, np.nan)
        if fitted:
            # With each C(x) standing for 1 or NaN, the term shows the rows with unseen levels.
            self.known_part[np.isnan(window.evaluate(tree))] = np.nan
        names = expand_term(regressor.term, fitted)
        cells = (len(self.columns) + len(names)) * len(window)
        self._context.require("max_cells", cells, "cells of regressors")
        trees = expand_term(regressor.term, respelled).values()
        self.columns |= dict(zip(names, map(window.evaluate, trees), strict=True))


def _keys(parts: Sequence[Any]) -> list[tuple[str, ...]]:
    return list(zip(*(map(level_key, part) for part in parts), strict=True))

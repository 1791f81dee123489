"""Pairs of site visits that may be one, parted by a slip in a name or a date.

Two visits are suspected only if their rows would make one whole, and something else speaks for it too: like names, an
area that no other site has, or the place of the rows in the file.
"""

from collections.abc import Iterator

import numpy as np

from recapture.arrays import Array, distinct
from recapture.lazy import pd
from recapture.readers.layouts.removal_series import LONGEST_PAUSE
from recapture.readers.surveys import spellings
from recapture.readers.surveys.labels import REPEAT, ROW
from recapture.readers.surveys.visits import WrittenVisits, alike_or_unknown

# What holds for this share of the sites is the rule of the file, and it takes so many to show one.
_NEARLY_ALL, _LEAST_SITES = 0.8, 4
# Equal areas are evidence where two sites seldom have them: for like names, and for any names.
_SELDOM, _HARDLY_EVER = 0.05, 0.01


def _pairs(pairs: list[tuple[int, int]]) -> Array:
    return np.array(pairs, int).reshape(-1, 2).T


def _neighbours(codes: Array, order: Array | None = None) -> Array:
    """As (2, pair): each place with the next that has the same code."""
    order = np.argsort(codes, kind="stable") if order is None else np.lexsort((order, codes))
    same = codes[order[1:]] == codes[order[:-1]]
    return np.array([order[:-1][same], order[1:][same]])


class _Search:
    def __init__(self, visits: WrittenVisits) -> None:
        self.visits, self.names = visits, visits.labels.names
        self.site, self.time = visits.codes(self.names.site), visits.codes((*self.names.year, *self.names.visit))
        self.date, self.site_leaders = visits.usual(visits.row_dates), distinct(self.site)[1]
        # For each column of the site, each visit's code and each code's text.
        self.columns: dict[str, tuple[Array, list[str]]] = {}
        for name in self.names.site:
            codes, texts = pd.factorize(visits.labels.keys[name][visits.leaders])
            self.columns[name] = codes, list(map(str, texts.tolist()))
        # The visit of each run of rows.
        self.runs = visits.visit[np.r_[True, np.diff(visits.visit) != 0]]

    def _whole(self, pairs: Array) -> Array:
        visits = self.visits
        pairs = pairs[:, alike_or_unknown(visits.area, *pairs)]
        return pairs[:, visits.could_be_one(visits.visit, visits.kind, *pairs)] if pairs.size else pairs

    def _at_one_time(self, pairs: Array) -> Array:
        return pairs[:, (self.time[pairs[0]] == self.time[pairs[1]]) & alike_or_unknown(self.date, *pairs)]

    def _chance_of_one_area(self, without: int) -> float:
        """For two sites taken at random, `without` so many of the pairs that have one."""
        area = self.visits.area[self.site_leaders]
        sites = np.unique(area[np.isfinite(area)], return_counts=True)[1]
        if sites.sum() < _LEAST_SITES:
            return 1.0
        return float((sites @ (sites - 1) - 2 * without) / (sites.sum() * (sites.sum() - 1)))

    def _share_a_rare_area(self, pairs: Array) -> Array:
        area = self.visits.area
        return np.asarray((area[pairs[0]] == area[pairs[1]]) & (self._chance_of_one_area(without=1) < _SELDOM))

    def _apart_from(self, name: str) -> Array:
        """Each visit's other labels."""
        return self.visits.codes([other for other in self.names.of_visit if other != name])

    def spelt_alike(self) -> Array:
        """As "Ash 1" and "Ash 01" are, whatever they caught."""
        plain = [
            pd.factorize(np.array(list(map(spellings.plain, texts))))[0][own] for own, texts in self.columns.values()
        ]
        return np.asarray(self.site_leaders[_neighbours(distinct(*plain)[0][self.site_leaders])])

    def one_slip_apart(self) -> Iterator[Array]:
        """As "Ahs 01" and "Ash 01" are: with one area, or where only one site has the word and several the other."""
        for name, (codes, texts) in self.columns.items():
            if not (near := _pairs(list(spellings.near_names(texts)))).size:
                continue
            of_visits = pd.DataFrame({"code": codes, "rest": self._apart_from(name), "visit": range(len(codes))})
            found = pd.DataFrame({"code": near[0], "other": near[1]}).merge(of_visits, on="code")
            found = found.merge(of_visits.rename(columns={"code": "other"}), on=["other", "rest"])
            pairs = self._whole(self._at_one_time(found[["visit_x", "visit_y"]].to_numpy().T))
            words = pd.factorize(np.array([spellings.words_and_codes(text)[0] for text in texts]))[0][codes]
            sites = np.bincount(words[self.site_leaders])[words[pairs]]
            alike = (self.date[pairs[0]] == self.date[pairs[1]]) & np.isfinite(self.visits.area[pairs]).all(axis=0)
            lone_word = (sites.min(axis=0) == 1) & ((sites.max(axis=0) > 2) | alike)
            yield pairs[:, lone_word | self._share_a_rare_area(pairs)]

    def on_two_rivers(self) -> Iterator[Array]:
        """Where a site's name goes with one river, as a rule, or one of the rivers is blank."""
        for name in self.columns if len(self.columns) > 1 else ():
            rest = self.visits.codes([other for other in self.columns if other != name])
            rivers = np.bincount(rest[self.site_leaders])
            is_the_rule = len(rivers) >= _LEAST_SITES and np.mean(rivers == 1) >= min(_NEARLY_ALL, 1 - 1 / len(rivers))
            pairs = self._whole(self._at_one_time(_neighbours(self._apart_from(name))))
            blank = self.visits.labels.is_blank(name)[self.visits.leaders][pairs].any(axis=0)
            yield pairs[:, blank | is_the_rule | self._share_a_rare_area(pairs)]

    def among_the_rows_of_another(self) -> Array:
        """Where each visit's rows stand together, as a rule."""
        runs, stretches = self.runs, np.bincount(self.runs)
        if len(stretches) < _LEAST_SITES or (stretches > 1).sum() > max(1, (1 - _NEARLY_ALL) * len(stretches)):
            return _pairs([])
        inside = (runs[:-2] == runs[2:]) & (stretches[runs[1:-1]] == 1)
        pairs = np.array([runs[1:-1][inside], runs[2:][inside]])
        return self._whole(pairs[:, (self.site[pairs[0]] == self.site[pairs[1]]) | alike_or_unknown(self.date, *pairs)])

    def side_by_side_with_one_area(self) -> Array:
        """On one day, whatever their names."""
        visits, pairs = self.visits, self._at_one_time(np.array([self.runs[:-1], self.runs[1:]]))
        pairs = pairs[:, self.date[pairs[0]] == self.date[pairs[1]]]
        if not (same := visits.area[pairs[0]] == visits.area[pairs[1]]).any():
            return _pairs([])
        whole = visits.could_be_one(visits.visit, visits.kind, *pairs)
        return np.asarray(pairs[:, same & whole & (whole.sum() * self._chance_of_one_area(without=0) < _HARDLY_EVER)])

    def at_odd_times(self) -> Array:
        """Of one site: days apart, or in a year of its own, or twice in a year where other sites were fished once."""
        visits = self.visits
        stated = [name for name in self.names.visit if visits.date_column is None or name != visits.date_column.name]
        place, year = visits.codes([*self.names.site, *stated]), visits.codes(self.names.year)
        pairs = _neighbours(place, np.nan_to_num(visits.day))
        odd = np.abs(visits.day[pairs[0]] - visits.day[pairs[1]]) <= LONGEST_PAUSE
        if len(self.site_leaders) >= _LEAST_SITES:
            one_year = year[pairs[0]] == year[pairs[1]]
            odd |= one_year & (one_year.sum() <= max(1, len(self.site_leaders) / 20))
            of_the_year = np.bincount(year)[year[pairs]]
            odd |= (of_the_year.min(axis=0) == 1) & (of_the_year.max(axis=0) > _LEAST_SITES)
        return self._whole(pairs[:, odd])


def twins(visits: WrittenVisits) -> Array:
    """As (2, pair), with the visit that has fewer rows first."""
    names = visits.labels.names
    if not names.site or ROW in names.site or visits.size < 2:
        return _pairs([])
    search = _Search(visits)
    found = [search.spelt_alike(), *search.one_slip_apart(), *search.on_two_rivers()]
    found += [search.among_the_rows_of_another(), search.side_by_side_with_one_area(), search.at_odd_times()]
    pairs = np.sort(np.hstack(found), axis=0)
    if REPEAT in names.visit:
        # Rows that repeat others have their own note.
        pairs = pairs[:, (visits.labels.keys[REPEAT][visits.leaders][pairs] == 1).all(axis=0)]
    if not pairs.size:
        return pairs
    pairs = pairs[:, distinct(*pairs)[1]]
    return np.where(visits.row_counts[pairs[0]] <= visits.row_counts[pairs[1]], pairs, pairs[::-1])

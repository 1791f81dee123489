"""The sentences of a survey's summary: its opening, its key, the groups of its notes, and its methods."""

from collections.abc import Sequence

import numpy as np

from recapture.errors import listed, listed_with_more
from recapture.groups import column_words
from recapture.messages import _, ngettext
from recapture.notes import wordings
from recapture.reports.gathered_notes import Naming, first_of
from recapture.reports.surveys.arrangement import Arrangement
from recapture.reports.surveys.tables import DISAGREES, size_text
from recapture.studies.surveys import Level

# The key of the note on a series' own estimate.
WEAK_ALONE = "weak_alone"


def opening(survey: Arrangement) -> str:
    """What was fished and caught, and how much of it is in doubt."""
    unfished = survey.left_unfished
    sites, visits = len(np.unique(survey.site[~unfished])), int((~unfished).sum())
    caught = survey.study.catches.total * survey.counted
    parts = [ngettext("{count:,} site fished", "{count:,} sites fished", sites)]
    if visits > sites:
        parts.append(ngettext("{count:,} visit", "{count:,} visits", visits))
    if survey.names.species:
        parts.append(ngettext("{count:,} species", "{count:,} species", len(survey.species_leaders)))
    parts.append(ngettext("{count:,} animal caught", "{count:,} animals caught", round(caught.sum())))
    sentences = [", ".join(parts) + "."]
    if count := int(unfished.sum()):
        sentences.append(ngettext("{count:,} site visit was not made.", "{count:,} site visits were not made.", count))
    size, cells = survey.quantity("abundance"), survey.cells[~unfished]
    cells = cells[(cells >= 0) & ~np.isin(cells, survey.outcome.unfished)]
    if doubtful := int((size.weak[cells] | np.isnan(size.estimate[cells])).sum()):
        sentences.append(
            ngettext(
                "Weak or missing: {doubtful:,} of {count:,} estimate.",
                "Weak or missing: {doubtful:,} of {count:,} estimates.",
                len(cells),
                doubtful=doubtful,
            )
        )
    return " ".join(sentences)


def scope_of_totals(survey: Arrangement) -> str:
    area, sites = survey.area[survey.fished], survey.site[survey.fished]
    if np.isfinite(area).all() and len(np.unique(sites)) == len(sites):
        return _(
            "A total is for the water fished ({area} in all), and not for the whole river.",
            area=size_text(survey, "area", area.sum()),
        )
    return _("A total is for the water fished, and not for the whole river.")


def assumed_unit(survey: Arrangement) -> str:
    is_assumed = survey.has("density") and "area" not in survey.outcome.provenance.units
    return _("The area is taken to be in m².") if is_assumed else ""


def key_to_sites(survey: Arrangement) -> str:
    if not survey.study.pooled:
        return _(
            "Catches are by pass. Abundance is the number at the site, with its {level} interval.",
            level=survey.say.level,
        )
    sentences = [
        _(
            "Catches are by pass, and capture is the pooled chance on one pass. Pooled is the number at the site, and"
            " Carle-Strub the same from that series alone, each with its {level} interval.",
            level=survey.say.level,
        )
    ]
    if survey.study.disagrees.any():
        sentences.append(_("{mark} The series disagrees with the rest of the survey.", mark=DISAGREES))
    return " ".join(sentences)


def note_on_own_estimates(survey: Arrangement) -> list[tuple[str, str]]:
    """It often concerns half of the series, which are better marked where they stand than listed."""
    concerned = survey.outcome.noted_groups().get(WEAK_ALONE, np.zeros(0, int))
    count = int((survey.study.catches.total[concerned] > 0).sum())
    if not count or not survey.study.pooled:
        return []
    note = wordings()[WEAK_ALONE]
    about = ngettext(
        "{brief} ({count:,} series, whose Carle-Strub estimate has a star or is only a minimum)",
        "{brief} ({count:,} series, whose Carle-Strub estimates have a star or are only minima)",
        count,
        brief=note.brief,
    )
    return [(about, note.say())]


def _sum_label(survey: Arrangement, group: int) -> str:
    if label := survey.named(survey.total_names, group):
        return _("the total of {label}", label=label)
    return _("the total")


def naming(survey: Arrangement, most: int) -> Naming:
    """Names whole site visits, then the others under their species, then the totals: up to `most` of each."""
    level, kinds = survey.study.level, np.bincount(survey.visit)
    visit_of = np.full(len(level), -1)
    visit_of[survey.cells[survey.cells >= 0]] = np.nonzero(survey.cells >= 0)[0]
    visit_of[survey.series] = survey.visit
    cell_of = survey.cells[survey.visit, survey.species]

    def visits_named(visits: Sequence[int]) -> str:
        labels = [survey.visit_label(visit) for visit in visits[:most]]
        if any("," in label for label in labels):
            return first_of(labels, len(visits))
        return listed_with_more(labels, len(visits) - most) if len(visits) > most else listed(labels, most)

    def names(concerned: Sequence[int]) -> str:
        groups = np.array(concerned, int)
        series = groups[level[groups] == Level.SERIES]
        # A sum over size classes goes without saying, where one of its classes is named.
        of_species = np.setdiff1d(groups[level[groups] == Level.SPECIES], cell_of[series])
        whole = np.bincount(survey.visit[series], minlength=len(kinds)) == kinds
        parts = [visits_named(np.flatnonzero(whole).tolist())] if whole.any() else []
        by_kind: dict[str, list[int]] = {}
        for group in np.r_[series[~whole[survey.visit[series]]], of_species].tolist():
            by_kind.setdefault(survey.kind_label(group), []).append(visit_of[group])
        of_kinds = [_("{species} at {sites}", species=kind, sites=visits_named(own)) for kind, own in by_kind.items()]
        totals = groups[level[groups] >= Level.TOTAL].tolist()
        if totals:
            of_kinds.append(first_of([_sum_label(survey, group) for group in totals[:most]], len(totals)))
        return " · ".join([*parts, *of_kinds])

    return names


def _of_pooling(survey: Arrangement, cite: object) -> list[str]:
    study = survey.study
    if study.capture_terms:
        model = _(
            "The log-odds of capture depended on {terms}, with normal random effects of the site visit and of the"
            " series.",
            terms=listed([column_words(term).replace(":", " × ") for term in study.capture_terms], most=20),
        )
    else:
        model = _(
            "The log-odds of capture had one mean, with normal random effects of the site visit and of the series."
        )
    if study.fall > 0:
        fall = _("Capture was taken to fall by {fall:.0%} from each pass to the next.", fall=study.fall)
    elif study.fall < 0:
        fall = _("Capture was taken to rise by {rise:.0%} from each pass to the next.", rise=-study.fall)
    else:
        fall = _("The estimates take capture to be the same on every pass, for the same effort.")
    sentences = [
        model,
        _(
            "The model was fitted to the catches of each series, given their total, by a Gaussian variational"
            " approximation with weak priors ({cite:Ormerod and Wand 2012}).",
            cite=cite,
        ),
        fall,
    ]
    if len(survey.outcome.records("models")) > 1:
        sentences.append(_("Models of capture were ranked by AICc ({cite:Burnham and Anderson 2002}).", cite=cite))
        if survey.outcome.options.get("average"):
            sentences.append(_("Their estimates were averaged, by their weights."))
    return [
        *sentences,
        _("Abundance is the catch over the chance of being caught on any pass."),
        _(
            "The {level} intervals are quantiles of simulated numbers of animals missed, so that those of totals hold"
            " the error in capture that the sites share.",
            level=survey.say.level,
        ),
        _(
            "Each series was also estimated alone ({cite:Carle and Strub 1978}), with an interval from the likelihood"
            " with capture integrated out ({cite:Berger et al. 1999}).",
            cite=cite,
        ),
    ]


def methods(survey: Arrangement, cite: object) -> list[str]:
    if survey.study.pooled:
        sentences = _of_pooling(survey, cite)
    else:
        sentences = [
            _(
                "There were too few sites to pool capture, so each series was estimated alone ({cite:Carle and Strub"
                " 1978}), with a {level} interval from the likelihood with capture integrated out ({cite:Berger et al."
                " 1999}). The limits of a total combine those of its series, as independent errors.",
                cite=cite,
                level=survey.say.level,
            )
        ]
    if survey.names.size_class:
        sentences.append(
            _(
                "A species is the sum of its classes, by {columns}.",
                columns=listed(map(column_words, survey.names.size_class)),
            )
        )
    if survey.has("density"):
        sentences.append(
            _("Density is abundance over the area fished, and mean density is the plain mean of the sites.")
        )
    if survey.has("biomass"):
        sentences.append(_("Biomass is abundance times the mean mass of the animals weighed, which is taken as exact."))
    if survey.has("density_change"):
        sentences.append(_("A change compares two years at the sites that were fished in both."))
    return sentences

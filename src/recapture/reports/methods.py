"""The methods paragraph of a report, and the papers that it cites."""

from dataclasses import dataclass, field

from recapture._version import __version__
from recapture.catalogue.references import papers
from recapture.errors import listed
from recapture.groups import column_words
from recapture.messages import N_, _, ngettext
from recapture.outcome import Outcome
from recapture.reports.phrases import Phrases
from recapture.reports.presenter import presenter

# By the kind of interval. {cite:...} holds a paper's key.
INTERVALS = {
    "integrated-likelihood": N_(
        "The {level} intervals of {parameters} come from the removal likelihood with the chance of capture "
        "integrated out (adapted from {cite:Carle and Strub 1978}; {cite:Berger et al. 1999}), and never start "
        "below the total catch."
    ),
    "profile-likelihood": N_("The {level} intervals of {parameters} are profile-likelihood intervals."),
    "regression": N_(
        "The {level} intervals of {parameters} come from the scatter about the regression line, and are kept "
        "within possible values."
    ),
    "mid-p": N_(
        "The {level} intervals of {parameters} invert the mid-p test ({cite:Lancaster 1961}) of the number of "
        "recaptures."
    ),
    "simulation": N_(
        "The {level} intervals of {parameters} are quantiles of 2,000 draws from the distributions of the counts, "
        "under a non-informative prior ({cite:Jeffreys 1946}), and are kept within possible values."
    ),
    "gamma-ratio": N_(
        "The {level} intervals of {parameters} in single strata come from the distribution of the animals missed, under"
        " a non-informative prior ({cite:Jeffreys 1946})."
    ),
    "summed-limits": N_(
        "The {level} interval of {parameters} combines the limits of the strata ({cite:Zou and Donner 2008})."
    ),
    "modelled-draws": N_(
        "The log-odds of capture had a normal random effect of the stratum, whose standard deviation was averaged over"
        " under a half-normal prior. The {level} interval of {parameters} comes from 2,000 draws of the chances of"
        " capture, of the catch, and of the run in any time that was not fished, which was interpolated on a log scale."
    ),
    "wilson": N_("The {level} intervals of {parameters} are score intervals ({cite:Wilson 1927})."),
    "wald": N_(
        "The {level} intervals of {parameters} are the estimate plus or minus a multiple of its standard error."
    ),
    "inverse-wald": N_("The {level} intervals of {parameters} are the inverse of a symmetric interval for 1/N."),
    "student": N_("The {level} intervals of {parameters} come from the regression line and Student's t."),
    "fieller": N_(
        "The {level} intervals of {parameters} are where the confidence band of the line reaches zero "
        "({cite:Fieller 1954})."
    ),
    "manly": N_("The {level} intervals of {parameters} come from transformed estimates ({cite:Manly 1984})."),
    "logit-wald": N_("The {level} intervals of {parameters} are symmetric on the scale of the log-odds."),
    "log-wald": N_("The {level} intervals of {parameters} are symmetric on a log scale."),
    "lognormal": N_(
        "The {level} intervals of {parameters} are symmetric on the log scale of the animals never caught, or of a"
        " derived number ({cite:Chao 1987})."
    ),
    "model-averaged": N_(
        "The {level} intervals of {parameters} average the tail areas of the models (adapted from {cite:Turek and "
        "Fletcher 2012})."
    ),
    "fixed": N_("The {level} intervals of {parameters} have no width where a value was fixed."),
}


@dataclass
class _Citations:
    """The field {cite:Wilson 1927}, which shows a paper's key and keeps it for the list of references."""

    keys: set[str] = field(default_factory=set)

    def __format__(self, key: str) -> str:
        self.keys.add(key)
        others, both, last = key.partition(" and ")
        return listed([others, last]) if both else key


def _usual_sentences(say: Phrases, cite: _Citations) -> list[str]:
    outcome, table = say.outcome, say.outcome.table
    given = [option for option in say.analysis.options if option.name in outcome.options]
    sentences = [_(option.in_methods, cite=cite) for option in given if option.in_methods]
    if say.analysis.in_methods:
        sentences.append(_(say.analysis.in_methods, cite=cite))
    if by := outcome.groups.by:
        sentences.append(_("Results are given for each {columns}.", columns=listed(map(column_words, by))))
    for kind in table["interval"].dropna().unique():
        parameters = listed(map(say.term, table.loc[table["interval"] == kind, "parameter"].unique()), most=20)
        sentences.append(_(INTERVALS[kind], level=say.level, parameters=parameters, cite=cite))
    if outcome.records("models"):
        sentences.append(
            _(
                "Models were fitted by maximum likelihood and ranked by AICc ({cite:Burnham and Anderson 2002}).",
                cite=cite,
            )
        )
    if outcome.tests["test"].str.startswith("bootstrap").any():
        sentences.append(
            _(
                "The fit of the most general model was tested by a parametric bootstrap of Pearson's statistic. "
                "Overdispersion (c-hat) was estimated as that statistic over its mean in the simulated studies; where "
                "it exceeded 1, variances were multiplied by it and QAICc took the place of AICc."
            )
        )
    if outcome.settings.legacy:
        sentences.append(
            _("The calculations reproduce those of the 1987 BASIC programs, including their known mistakes.")
        )
    return sentences


def methods_paragraph(outcome: Outcome) -> tuple[str, list[str]]:
    """Sentences that can go in a survey report, and the references that they cite."""
    say, cite = Phrases(outcome), _Citations()
    own = presenter(outcome)
    used = [(say.method(name), say.analysis.method(name).reference) for name in outcome.methods]
    if own and (instead := own.method_used()):
        used = [instead]
    methods = [f"{title} ({cite:{paper}})" for title, paper in used]
    sentences = [
        ngettext(
            "The data were analysed with recapture {version}, by the following method: {methods}.",
            "The data were analysed with recapture {version}, by the following methods: {methods}.",
            len(methods),
            version=__version__,
            methods=listed(methods, most=20),
        )
    ]
    sentences += own.methods(cite) if own else _usual_sentences(say, cite)
    known = {**papers(), **say.analysis.papers}
    return " ".join(sentences), sorted(known[key] for key in cite.keys)

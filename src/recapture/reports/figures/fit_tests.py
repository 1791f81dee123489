"""The figure of the tests of fit."""

from recapture.estimators.intervals import chi_square
from recapture.messages import _
from recapture.reports.figures.style import GREY, ORANGE, PALE, Chart, label, panels, say_nothing
from recapture.reports.model_grids import test_title
from recapture.reports.phrases import Phrases


def fit_tests(say: Phrases, group: int | None) -> Chart:
    """One group's tests, or their sums over all groups."""
    tests = say.outcome.tests
    tests = tests[tests["group"] >= 0 if group is None else tests["group"] == group]
    tests = tests.groupby("test", sort=False, as_index=False)[["statistic", "df"]].sum()
    figure, (axes,) = panels(1, 1, 3)
    title = _("Tests of fit, over all groups") if group is None else _("Tests of fit")
    label(axes, title, _("Chi-square per degree of freedom (1 is expected if the model fits)"))
    if tests.empty:
        say_nothing(axes, _("No test could be made"))
        return figure
    check = chi_square("", tests["statistic"].to_numpy(), tests["df"].to_numpy())
    colours = [ORANGE if failed else PALE for failed in check.failed]
    axes.barh(range(len(tests)), tests["statistic"] / tests["df"], 0.6, color=colours, edgecolor=GREY)
    axes.set_yticks(range(len(tests)), [test_title(name) for name in tests["test"]])
    for place, (df, p, failed) in enumerate(zip(tests["df"], check.p_value, check.failed)):
        words = _("p < {p}", p=0.001) if p < 0.001 else _("p = {p:.3f}", p=p)
        if not df > 0:
            words = _("too few data")
        elif failed:
            words = _("{test} (fails)", test=words)
        axes.text(1.02, place, words, transform=axes.get_yaxis_transform(), va="center", fontsize=9)
    axes.axvline(1, color="black", linestyle="--", linewidth=1)
    axes.set_ylim(len(tests) - 0.5, -0.5)
    return figure

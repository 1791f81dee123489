"""Figures of one study that estimates one abundance: the data with their fit, and the support for each size."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter
from scipy import special

from recapture.arrays import Array, before
from recapture.estimators.jackson import marked_share_line
from recapture.estimators.removal.depletion_lines import leslie_line
from recapture.estimators.removal.likelihood import Summaries, integrated_support
from recapture.estimators.schnabel import hypergeometric_support
from recapture.messages import _, ngettext, number, percent
from recapture.reports.digits import plural_count
from recapture.reports.figures import lines
from recapture.reports.figures.names import series_name
from recapture.reports.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
    Chart,
    add_key,
    add_panels,
    blank,
    ceiling,
    draw_estimates,
    label,
    panels,
    round_ticks,
    say_nothing,
    share_ticks,
    stacked,
)
from recapture.reports.phrases import Phrases, Row
from recapture.studies.catches import Catches
from recapture.studies.samples import Samples, SingleRelease, TwoSamples


def _row(rows: list[Row], parameter: str) -> Row:
    return next(row for row in rows if row["parameter"] == parameter)


def panels_over_methods(say: Phrases, rows: list[Row], across: int, height: float) -> tuple[Chart, list[Axes]]:
    """Panels for the first method. Where several were run, their estimates stand side by side beneath."""
    sizes = [row for row in say.rows([rows[0]["group"]]) if row["parameter"] == say.analysis.main]
    if len({row["method"] for row in sizes}) < 2:
        return panels(1, across, height)
    names = [", ".join(filter(None, [say.method(row["method"]), series_name(say, row, False)])) for row in sizes]
    beneath = lines.height(names) + 0.9
    figure = blank(height + beneath + 0.6)
    upper, lower = stacked(figure, [height, beneath])
    axes, (compared,) = add_panels(upper, 1, across), add_panels(lower, 1, 1)
    lines.draw_lines(compared, say, names, sizes)
    label(compared, _("Methods side by side"), say.title("abundance"))
    add_key(figure, sizes, say.level)
    return figure, axes


def _amount(say: Phrases) -> str:
    """What an axis of catches or of abundance measures."""
    if not say.by_weight:
        return _("Animals")
    return _("Amount, {unit}", unit=say.catch_unit) if say.catch_unit else _("Amount")


def _support(axes: Axes, say: Phrases, size: Row, seen: float, curve: Callable[[Array], Array] | None) -> None:
    """How well each abundance explains the counts, with the interval shaded and drawn beneath."""
    label(axes, say.title("abundance"), _amount(say), _("Relative likelihood") if curve else "")
    bare_minimum = curve is None and math.isnan(size["estimate"])
    if math.isnan(size["lower"]) or "no_depletion" in size["keys"] or not seen or bare_minimum:
        minimum = say.minimum(size)
        verdict = _("At least {lower}", lower=minimum[1]) if minimum else _("No estimate")
        say_nothing(axes, "\n".join([verdict, *say.briefs(size)[:1]]))
        return
    top = ceiling([size])
    if math.isfinite(size["upper"]) and size["upper"] < top:
        top = size["upper"] + max(0.35 * (size["upper"] - size["lower"]), 0 if say.by_weight else 2)
    start = max(seen, size["lower"] - 0.25 * (top - size["lower"]))
    if curve:
        sizes = np.linspace(start, max(top, start + 2), 300)
        support = curve(sizes)
        height = np.exp(support - np.nanmax(support))
        axes.fill_between(sizes, height, where=list((sizes >= size["lower"]) & (sizes <= size["upper"])), color=PALE)
        axes.plot(sizes, height, color=BLUE)
    draw_estimates(axes, [-0.08], [size], top, across=True)
    axes.set(ylim=(-0.16, 1.05), yticks=[0, 0.5, 1] if curve else [])
    axes.xaxis.set_major_locator(round_ticks(5, not say.by_weight))
    words = [_amount(say), lines.in_words(say, size)]
    if size["status"] == "weak":
        words[1] = _("{estimate}, weak", estimate=words[1])
    axes.set_title(
        _("{title}, {level} interval", title=say.title("abundance"), level=say.level), loc="left", fontsize=11
    )
    axes.set_xlabel("\n".join(words))


def _fitted_catches(study: Catches, rows: list[Row]) -> Array:
    k, left = int(study.passes[0]), _row(rows, "abundance")["estimate"]
    chances = np.array([row["estimate"] for row in rows if row["parameter"] == "capture"])
    chances = chances[np.minimum(np.arange(k), len(chances) - 1)]
    if rows[0]["method"] in ("leslie", "delury-effort") and study.effort is not None:
        chances = chances * study.effort[0, :k]
    if rows[0]["method"] == "delury-effort":
        chances = -np.expm1(-chances)
    return np.asarray(left * chances * np.r_[1, np.cumprod(1 - chances)[:-1]])


def _leslie(axes: Axes, say: Phrases, study: Catches) -> None:
    k = int(study.passes[0])
    catch = study.catch[0, :k]
    if k < 2 or not catch.any():
        label(axes, _("Leslie's line"))
        say_nothing(axes, _("One pass gives no line") if catch.any() else _("Nothing was caught"))
        return
    fit, removed = leslie_line(study), before(catch)
    rate = catch / (1 if study.effort is None else study.effort[0, :k])
    axes.plot(removed, rate, "o", color=BLUE, clip_on=False)
    if np.isfinite(fit.slope[0]):
        end = min(-fit.intercept[0] / fit.slope[0], 4 * catch.sum()) if fit.slope[0] < 0 else removed[-1]
        axes.plot([0, end], fit.intercept[0] + fit.slope[0] * np.array([0, end]), "--", color=ORANGE)
    axes.set(ylim=(0, None), xlim=(0, None))
    axes.xaxis.set_major_locator(round_ticks(5, not say.by_weight))
    label(
        axes,
        _("Leslie's line"),
        _("Caught before the pass"),
        _("Catch") if study.effort is None else _("Catch per effort"),
    )
    axes.yaxis.set_major_locator(round_ticks(6, study.effort is None and not say.by_weight))


def removal(say: Phrases, study: Catches, rows: list[Row]) -> Chart:
    figure, (falling, line, support) = panels_over_methods(say, rows, 3, 3.4)
    k, size = int(study.passes[0]), _row(rows, "abundance")
    passes, catch = np.arange(1, k + 1), study.catch[0, :k]
    falling.bar(passes, catch, color=PALE, edgecolor=BLUE, label=_("Caught"))
    fitted = _fitted_catches(study, rows)
    if np.isfinite(fitted).all() and "no_depletion" not in size["keys"]:
        falling.plot(passes, fitted, "s--", color=ORANGE, markersize=5 if k < 12 else 2, label=_("Fitted"))
    falling.set_ylim(0, 1.3 * (catch.max() or 1))
    falling.legend(frameon=False, fontsize=9, ncols=2, loc="upper right", columnspacing=1)
    falling.set_xlim(0.3, k + 0.7)
    falling.xaxis.set_major_locator(round_ticks(8, whole=True))
    falling.yaxis.set_major_locator(round_ticks(6, not say.by_weight))
    label(falling, _("Catch of each pass"), _("Pass"), _amount(say))

    _leslie(line, say, study)
    schnute = size["method"] == "schnute"
    data = Summaries.of(study.after_first_pass() if schnute else study)
    first = catch[0] if schnute else 0
    usable = not study.weights and not study.uneven[0] and data.T[0] > 0 and data.k[0] > 1
    _support(
        support,
        say,
        size,
        catch.sum(),
        (lambda sizes: integrated_support(sizes - first, data.k, data.T, data.S)) if usable else None,
    )
    return figure


def two_sample(say: Phrases, study: TwoSamples, rows: list[Row]) -> Chart:
    figure, (counts, support) = panels_over_methods(say, rows, 2, 3.2)
    marked, caught, again = study.marked[0], study.caught[0], study.recaptured[0]
    counts.barh([1, 0], [marked, again], 0.55, color=BLUE, edgecolor=BLUE, label=_("Marked"))
    counts.barh([0], [caught - again], 0.55, left=again, color="white", edgecolor=BLUE, label=_("Unmarked"))
    counts.set_yticks([1, 0], [_("First sample"), _("Second sample")])
    counts.set_ylim(-0.5, 1.9)
    counts.legend(frameon=False, fontsize=9, ncols=2, loc="upper right")
    counts.xaxis.set_major_locator(round_ticks(6, whole=True))
    label(counts, _("The two samples"), _("Animals"))
    size = _row(rows, "abundance")
    if size["method"] in ("bailey", "inverse-with-replacement"):
        _support(
            support,
            say,
            size,
            marked,
            lambda n: special.xlogy(again, marked / n) + special.xlog1py(caught - again, -marked / n),
        )
    else:
        census = Samples(study.caught[:, None], study.recaptured[:, None], study.marked[:, None], np.ones(1))
        _support(support, say, size, census.seen[0], lambda sizes: hypergeometric_support(sizes, census))
    return figure


def schnabel(say: Phrases, study: Samples, rows: list[Row]) -> Chart:
    figure, (share, support) = panels_over_methods(say, rows, 2, 3.4)
    size, sampled = _row(rows, "abundance"), study.caught[0] > 0
    marked, caught = study.marked[0, sampled], study.caught[0, sampled]
    areas = 15 + 70 * caught / caught.max(initial=1)
    share.scatter(
        marked,
        study.recaptured[0, sampled] / caught,
        areas,
        color=BLUE,
        clip_on=False,
        label=_("Samples, sized by catch"),
    )
    ends = np.array([0, marked.max(initial=1)])
    share.plot(ends, ends / size["estimate"], "--", color=ORANGE, label=_("Expected"))
    share.set(xlim=(0, None), ylim=(0, None))
    share.yaxis.set_major_formatter(share_ticks())
    share.legend(frameon=False, fontsize=9)
    label(share, _("Marked share of each sample"), _("Marked animals at large"), _("Marked share"))
    _support(support, say, size, study.seen[0], lambda sizes: hypergeometric_support(sizes, study))
    return figure


def jackson(say: Phrases, study: SingleRelease, rows: list[Row]) -> Chart:
    figure, (axes,) = panels(1, 1, 3.6)
    label(
        axes,
        _("The marked share, traced back to the release"),
        _("Time since the release"),
        _("Marked share (log scale)"),
    )
    time, shares, fit = study.time[0], study.recaptured[0] / study.caught[0], marked_share_line(study)
    if not (shares > 0).any():
        say_nothing(axes, _("No recaptures"))
        return figure
    axes.plot(time[shares > 0], shares[shares > 0], "o", color=BLUE, label=_("Samples"))
    if (shares == 0).any():
        axes.plot(
            time[shares == 0],
            0.5 / study.caught[0][shares == 0],
            "x",
            color=GREY,
            label=_("No recapture (drawn at half of one)"),
        )
    ends = np.array([0, time.max()])
    axes.plot(ends, np.exp(fit.intercept[0] + fit.slope[0] * ends), "--", color=ORANGE, label=_("Jackson's line"))
    start, size = _row(rows, "marked_fraction"), _row(rows, "abundance")
    if math.isfinite(start["estimate"]):
        draw_estimates(
            axes,
            [0],
            [{**start, "lower": max(start["lower"], start["estimate"] / 50)}],
            50 * start["estimate"],
            series=1,
        )
        words = ngettext(
            "{share:.1%} marked: about {number} animal",
            "{share:.1%} marked: about {number} animals",
            plural_count(size["estimate"]),
            share=start["estimate"],
            number=say.number("abundance", size["estimate"]),
        )
        axes.annotate(words, (0, start["estimate"]), (10, 6), textcoords="offset points", fontsize=9)
    axes.set_yscale("log")
    axes.margins(y=0.15)
    low, high = axes.get_ylim()
    steps = (1, 2, 5) if high / low < 2000 else (1,)
    ticks = [tick for power in range(-12, 1) for step in steps if low <= (tick := step * 10.0**power) <= high]
    axes.set_yticks(ticks, [percent(number(100 * tick, "g")) for tick in ticks])
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(frameon=False, fontsize=9, loc="upper right")
    return figure

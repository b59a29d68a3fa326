"""study=rates: how fast the errors fall with n, and whether the estimates look normal at the largest n."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from scipy import stats

from msic.arrays import Floats

from ...reporting.drawing import MOST_PANELS, Picture, legend_above, panels, style
from ...reporting.page import Block, Statement
from ...reporting.results import Result
from ...reporting.run_tables import with_error
from ...reporting.statistics import Estimate, present, root_mean
from ...reporting.tabular import Table, headings
from ...simulation.scenarios.truth import INTERCEPT

ERRORS = {"gamma_error": "γ", "beta_error": "β", "link_error": "Link"}
PARTS = {"gamma": ("γ", "incidence"), "beta": ("β", "latency")}
LARGEST = 3  # sizes, for the slope that is nearest the limit
FEWEST_REPLICATES = 3

Series = dict[tuple[str, str], list[Result]]  # by setting and method, in order of n


def sections(results: Sequence[Result]) -> dict[str, list[Block]]:
    series: Series = {}
    for result in sorted(results, key=lambda result: result.entry.n):
        if len(result.scored) >= FEWEST_REPLICATES:
            setting = result.scenario_label + (f", λ = {result.rate}" if result.rate else "")
            series.setdefault((setting, result.method_label), []).append(result)
    if not (series := {key: each for key, each in series.items() if len(each) > 1}):
        return {}
    falling = "Root mean squared errors against n, with two standard errors. The dotted line has the slope -1/2."
    normal = (
        "Normal Q-Q plots at the largest n, with a line for each coefficient. Errors are in units of their standard "
        "deviation and are not centred, so a line that lies off the diagonal shows a bias."
    )
    return {
        "Verdict": [_verdict(series)],
        "Tables": [_slopes(series), _normality(series)],
        "Figures": [
            Picture("rates", falling, partial(_draw_errors, series), stands_for="focus"),
            Picture("normal_qq", normal, partial(_draw_quantiles, series)),
        ],
    }


def log_rmse(errors: Floats) -> Estimate:
    """The logarithm of the root mean square, with the delta method's standard error."""
    root = root_mean(np.square(errors))
    return Estimate(np.log(root.value), root.se / root.value)


def slope(sizes: Sequence[int], errors: Sequence[Floats]) -> Estimate:
    """The least squares slope of log RMSE on log n. Its standard error is Monte Carlo error, and not lack of fit."""
    x = np.log(sizes) - np.log(sizes).mean()
    value, se = np.array([log_rmse(each) for each in errors]).T
    return Estimate(float(x @ value / (x @ x)), float(np.linalg.norm(x * se) / (x @ x)))


def _slope(results: Sequence[Result], error: str) -> Estimate:
    return slope([result.entry.n for result in results], [result.column(error).to_numpy(float) for result in results])


def _span(results: Sequence[Result]) -> str:
    return f"{results[0].entry.n:,} to {results[-1].entry.n:,}"


def _verdict(series: Series) -> Statement:
    lines = []
    for (setting, method), results in series.items():
        slopes = {name: _slope(results[-LARGEST:], error) for error, name in ERRORS.items()}
        shown = (f"{name.lower()} {s.value:.2f} ± {s.se:.2f}" for name, s in slopes.items() if not np.isnan(s.value))
        lines.append(f"{method} in {setting}, n = {_span(results[-LARGEST:])}: {', '.join(shown)}.")
    headline = "Slopes of log error on log n, where -0.5 is the parametric rate. They are evidence, not proof."
    return Statement("unsure", headline, " ".join(lines))


def _slopes(series: Series) -> Table:
    rows = [
        [*key, _span(part), *(cell for error in ERRORS for cell in with_error(_slope(part, error), ".3f"))]
        for key, results in series.items()
        for part in ([results, results[-LARGEST:]] if len(results) > LARGEST else [results])
    ]
    columns = [heading for name in ERRORS.values() for heading in headings("Slope", "SE", group=name)]
    caption = "Slopes of the log root mean squared error on log n, with Monte Carlo standard errors."
    return Table("slopes", caption, [*headings("Scenario", "Method", "n"), *columns], rows, 3)


def standardized_errors(result: Result, part: str) -> Floats:
    """A row for each coefficient that varies: its errors over their standard deviation."""
    slopes = [each for each in result.coefficients if each.part == PARTS[part][1] and each.term != INTERCEPT]
    errors = [present(each.error()) for each in slopes if each.statistic("bias").se > 0]
    return np.array([each / each.std(ddof=1) for each in errors])


def _normality(series: Series) -> Table:
    rows = []
    for key, (*_, result) in series.items():
        rows.append([*key, f"{result.entry.n:,}"])
        for errors in (standardized_errors(result, part) for part in PARTS):
            p_values = [stats.shapiro(each[:5000]).pvalue * len(errors) for each in errors]  # its limit on size
            rows[-1] += (
                [f"{np.abs(errors.mean(axis=1)).max():.2f}", f"{min(*p_values, 1):.2g}"] if p_values else [""] * 2
            )
    columns = [heading for name, _ in PARTS.values() for heading in headings("Bias / SD", "p", group=name)]
    caption = (
        "At the largest n: the largest absolute bias of a coefficient in its standard deviations, and the smallest "
        "Shapiro-Wilk p-value, with Bonferroni's correction."
    )
    return Table("normality", caption, [*headings("Scenario", "Method", "n"), *columns], rows, 3)


def _draw_errors(series: Series, figure: Figure) -> None:
    settings = list(dict.fromkeys(setting for setting, _ in series))[: MOST_PANELS // len(ERRORS)]
    axes = panels(figure, len(settings) * len(ERRORS), len(ERRORS), 2.0)
    for ax, (setting, error) in zip(axes, ((each, error) for each in settings for error in ERRORS), strict=True):
        for k, (method, results) in enumerate((key[1], each) for key, each in series.items() if key[0] == setting):
            n = np.array([result.entry.n for result in results])
            value, se = np.array([log_rmse(result.column(error).to_numpy(float)) for result in results]).T
            look = style(results[0].entry.method)
            ax.plot(n, np.exp(value), label=method, **look)
            ax.vlines(n, np.exp(value - 2 * se), np.exp(value + 2 * se), color=look["color"], lw=0.7)
            if k == 0:
                ax.plot(n, np.exp(value[0]) * (n / n[0]) ** -0.5, color="black", ls=":", lw=0.8)
        ax.set(xscale="log", yscale="log" if np.isfinite(value).any() else "linear")
        ax.set_title(f"{ERRORS[error]} in {setting}")
        ax.set_xticks(n, [f"{size:,}" for size in n], fontsize=7)
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    figure.supxlabel("n", fontsize=8)
    figure.supylabel("Root mean squared error", fontsize=8)
    legend_above(figure, axes)


def _draw_quantiles(series: Series, figure: Figure) -> None:
    axes = panels(figure, min(len(series), MOST_PANELS), 3, 2.0, sharex=True, sharey=True)
    for ax, ((setting, method), (*_, result)) in zip(axes, series.items(), strict=False):
        quantiles = stats.norm.ppf((np.arange(len(result.scored)) + 0.5) / len(result.scored))
        ax.axline((0, 0), slope=1, color="black", ls=":", lw=0.8)
        for (part, (name, _)), colour in zip(PARTS.items(), ("#332288", "#999933"), strict=True):
            for errors in standardized_errors(result, part):
                ax.plot(quantiles, np.sort(errors), color=colour, lw=0.8, label=name)
        ax.set_title(f"{method}\n{setting}, n = {result.entry.n:,}")
    figure.supxlabel("Normal quantile", fontsize=8)
    figure.supylabel("Error / standard deviation", fontsize=8)
    legend_above(figure, axes)

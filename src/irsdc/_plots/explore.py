"""Sliders for a notebook."""

import functools
from typing import Any

from .._analysis.glance import Glance, Glancer
from .._errors import InputError
from .._inputs.constraints import Solvency
from .._inputs.designs import Design, kind_of
from .._inputs.parameters import axes_of, parameters_of, values_of
from .._inputs.savers import benchmark_name
from .._inputs.setting import Setting, checked_policy, surprise_of, thread_count
from .._inputs.surprise import Surprise
from .._simulation.result import Result, policy_of
from .._text.blocks import as_html
from .._text.outcomes import solvency_verdict_text, welfare_caveat, welfare_text
from .._text.standings import by_side, ruin_finding, verdict
from .live import LivePicture

_STEPS = 1000
# Each field of a surprise: its label, range and step.
_SURPRISES = {
    "drift": ("Surprise in stock's return", -0.05, 0.05, 0.0025),
    "mortality": ("Surprise in mortality", 0.5, 1.5, 0.01),
}


def explore(result: Result, *, threads: int | None = None) -> Any:
    """Sliders for a result's policy and for a surprise, to show in a Jupyter notebook.

    Each move draws again who gains, the fan of pensions and the risk of cuts, on at most 2,048 of
    the result's paths. It needs ipywidgets, which the `notebook` extra installs.

    Parameters
    ----------
    result : FundResult
        Or any other result that has a policy. Gains are over the benchmark of its fairness rule, or
        else over the life cycle. Each policy is judged by the result's solvency rule.
    threads : int, optional

    Returns
    -------
    ipywidgets.VBox
        A notebook shows it if it is a cell's last value.

    Examples
    --------
    >>> fund = irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), paths=200)
    >>> sliders = irsdc.explore(fund)
    """
    policy, setting = policy_of(result), result.setting
    try:
        import ipywidgets as widgets
    except ImportError:
        raise InputError(
            "explore needs ipywidgets, which irsdc's notebook extra installs: "
            "pip install '.[notebook]' in irsdc's source folder"
        ) from None
    against = getattr(getattr(result, "fairness", None) or result, "against", "life_cycle")
    solvency, name = getattr(result, "solvency", Solvency()), benchmark_name(against)
    glancer = Glancer(setting, against, solvency, thread_count(threads))
    first = glancer.glance(policy, surprise_of(setting))
    picture = LivePicture(first, glancer.generation)
    slider = functools.partial(
        widgets.FloatSlider,
        readout_format=".3g",
        style={"description_width": "13em"},
        layout={"width": "32em"},
    )
    parameters = {key: slider(**span) for key, span in _parameter_spans(policy, setting).items()}
    surprises = {key: slider(**span) for key, span in _surprise_spans(setting).items()}
    image = widgets.Image(value=picture.png(first), format="png", layout={"max_width": "100%"})
    words = widgets.HTML(_caption(first, name))

    def redraw(_: object) -> None:
        try:
            moved = kind_of(policy)(**{key: one.value for key, one in parameters.items()})
            surprise = Surprise(**{key: one.value for key, one in surprises.items()})
            glance = glancer.glance(checked_policy(setting, moved), surprise)
        except InputError as error:
            # The last picture would pass for that of these values.
            image.layout.visibility, words.value = "hidden", as_html([f"No picture: {error}."])
            return
        image.value, image.layout.visibility = picture.png(glance), "visible"
        words.value = _caption(glance, name)

    sliders = [*parameters.values(), *surprises.values()]
    for one in sliders:
        one.observe(redraw, "value")
    return widgets.VBox([widgets.Box(sliders, layout={"flex_flow": "row wrap"}), image, words])


def _parameter_spans(policy: Design, setting: Setting) -> dict[str, dict[str, Any]]:
    """The range that a search would try, which is made to take in the present value."""
    spans = {}
    for name, value in values_of(policy).items():
        axis, declared = axes_of(policy)[name], parameters_of(policy)[name]
        low, high = axis.bounds
        if axis.knee and value > low:
            # Good values differ a hundredfold, so the whole range would leave no fine control.
            high = min(high, low + 5 * (value - low))
        high = min(high, setting.steps_per_year) if declared.limited_by_steps else high
        spans[name] = _span(axis.label, value, low, high, (high - low) / _STEPS)
    return spans


def _surprise_spans(setting: Setting) -> dict[str, dict[str, Any]]:
    return {
        name: _span(label, getattr(surprise_of(setting), name), *limits)
        for name, (label, *limits) in _SURPRISES.items()
        if name != "mortality" or setting.plan.pension
    }


def _span(label: str, value: float, low: float, high: float, step: float) -> dict[str, Any]:
    ends = {"min": min(low, value), "max": max(high, value)}
    return {"description": label, "value": value, "step": step, **ends}


def _caption(glance: Glance, benchmark: str) -> str:
    setting, welfare, evidence = glance.setting, glance.welfare, glance.evidence
    return as_html(
        [
            ruin_finding(by_side(evidence.ruin, benchmark)),
            verdict(setting, benchmark, evidence),
            f"Solvency: {solvency_verdict_text(glance.solvency)}.",
            f"On {welfare.paths:,} paths: {welfare_text(welfare)}.",
            welfare_caveat(welfare, setting),
        ]
    )

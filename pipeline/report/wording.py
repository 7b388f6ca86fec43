"""Effects, and the reasons for verdicts, in words that need no legend."""

from collections.abc import Sequence

import numpy as np

from pipeline.report.judging import Finding, Judged
from pipeline.report.selecting import limits_of
from pipeline.report.statistics import FEWEST_INSTANCES, LEVEL, Comparison, Effect, verdict

COUNTED = {"blockings": "blockings", "repairs": "retuned paths", "dropped": "dropped links"}
MEASURED = {
    "objective": "cost",
    "damage": "cost",
    "lost_erlang_estimate": "lost traffic",
    "lost_in_worst_period": "lost traffic",
}


def effect_text(comparison: Comparison, measure: Sequence[str]) -> str:
    c = comparison
    if np.isnan(c.effect):
        return "no instance solved by both" if any(c.unsolved) else "not run"
    if c.scale is Effect.WINS:
        return f"wins {c.wins}, loses {c.losses}: net {c.effect:+.0%}"
    if _is_of_wins(c, measure):
        return f"net wins {abs(100 * c.effect):.0f} points {'higher' if c.effect >= 0 else 'lower'}"
    noun = COUNTED.get(measure[0]) or MEASURED.get(measure[0], measure[0])
    per = " a blocking" if measure[1:] == ["blockings"] else f" over {measure[1]}" if measure[1:] else ""
    return f"{_share(c.effect, measure)} {noun}{per}"


def interval_text(comparison: Comparison, measure: Sequence[str]) -> str:
    c = comparison
    if np.isnan(c.low):
        return ""
    if _is_of_wins(c, measure):
        unit = "%" * (c.scale is Effect.WINS)
        return f"{100 * c.low:+.0f}{unit} to {100 * c.high:+.0f}{unit}"
    if c.low < 0 < c.high:
        return f"{_share(c.low, measure)} to {_share(c.high, measure)}"
    near, far = sorted((c.low, c.high), key=abs)
    return f"{abs(near):.1%} to {_share(far, measure)}"


def described(comparison: Comparison, measure: Sequence[str]) -> str:
    interval = interval_text(comparison, measure)
    return effect_text(comparison, measure) + f" ({interval})" * bool(interval)


def _is_of_wins(c: Comparison, measure: Sequence[str]) -> bool:
    return c.scale is Effect.WINS or (c.scale is Effect.GROUPS and len(measure) > 1)


def _share(effect: float, measure: Sequence[str]) -> str:
    words = ("fewer", "more") if measure[0] in COUNTED else ("less", "more")
    return f"{abs(effect):.1%} {words[effect < 0]}" if np.isfinite(effect) else words[effect < 0]


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def reason(judged: Judged, finding: Finding) -> str:
    c, margin = finding.ours, judged.claim.margin
    word = verdict(c, margin)
    if c.is_lopsided:
        return f"The two sides left {c.unsolved[0]} and {c.unsolved[1]} cases unsolved, so the rest is no fair sample."
    if c.instances < FEWEST_INSTANCES:
        return f"A verdict needs {FEWEST_INSTANCES} instances." if c.instances else "There is nothing to compare."
    if margin is not None:
        place = {"supported": "lies within", "contradicted": "lies beyond", "inconclusive": "reaches past"}[word]
        return f"The interval {place} the ±{margin:.0%} that counts as little."
    if word == "contradicted":
        return f"The opposite holds, beyond chance ({p_text(c.p)})."
    theirs = finding.published.effect if finding.published else np.nan
    if word == "supported":
        size = ", but less than published" if c.high < theirs else ", and more than published" if c.low > theirs else ""
        return f"It holds beyond chance ({p_text(c.p)}){size}."
    if c.corrected < LEVEL:
        return f"The test finds a difference ({p_text(c.p)}), but the interval still includes none."
    if c.p < LEVEL:
        among = f"Among this claim's {len(judged.findings)} comparisons it could be chance ({p_text(c.corrected)})"
        return f"{among}, though not alone ({p_text(c.p)})."
    return f"It could be chance ({p_text(c.p)})." + " The published effect is ruled out." * (c.high < theirs > 0)


def published_remark(finding: Finding) -> str:
    c = finding.published
    return f"{p_text(c.p)} on its {c.instances} instances" if c and finding.can_test_published else ""


def budget_text(judged: Judged) -> str:
    """What a run was allowed, and what it took."""
    if not (limits := limits_of(judged.runs)):
        return ""
    least, most = np.nanquantile([seconds for one in judged.findings for seconds in one.cpu_seconds], [0, 1])
    return f"A run had {' and at most '.join(limits)}; the sides took {least:.3g} to {most:.3g} CPU seconds."


def sentence(claims: Sequence[Judged]) -> str:
    """How the claims of one paper fared."""
    of = {
        word: [one for one in claims if one.verdict == word] for word in ("supported", "contradicted", "inconclusive")
    }
    count, total = len(of["supported"]), len(claims)
    held = "none" if not count else "all" if count == total > 1 else str(count)
    parts = [f"{held} of its {total} claim{'s' * (total > 1)} carr{'y' if count > 1 else 'ies'} over"]
    for word, lead in (("contradicted", "our runs contradict"), ("inconclusive", "they leave open")):
        if texts := [f"“{one.claim.text}”" for one in of[word]]:
            lead = lead if len(parts) > 1 else lead.replace("they", "our runs")
            parts.append(f"{lead} {', '.join(texts[:-1])}{' and ' * (len(texts) > 1)}{texts[-1]}")
    return "; ".join(parts) + "."

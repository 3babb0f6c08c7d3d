"""Report an answer: as a sentence for a paper, as a paragraph of methods, and as tables."""

import math
from collections.abc import Callable, Sequence
from importlib import metadata

import numpy as np
import pandas as pd

from ..version import VERSION
from ..wording import counted, listed, with_spaces
from .answers import Answer
from .categories import has_small_expectations
from .trends import MOST_PAIRS, SPAN

SIGNIFICANT = 0.05


def number(value: float | None, digits: int = 3) -> str:
    """Write a number with so many significant digits, but with all of its whole part."""
    if value is None:
        return "–"
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 12) if value else 0
    return f"{value:{',' if abs(value) >= 10_000 else ''}.{decimals}f}".replace("-", "−")


def fraction(value: float | None) -> str:
    return "–" if value is None else f"{round(value, 2) + 0:.2f}".replace("-", "−")


def p_value(value: float | None) -> str:
    if value is None or value < 0.001:
        return "–" if value is None else "< 0.001"
    return f"{value:.3f}" if value < 0.1 else f"{value:.2f}"


def sentence(answer: Answer) -> str:
    """Return the result in the words of a paper's results section."""
    parts = {"groups": _about_groups, "trend": _about_trend, "table": _about_table}
    text = _about_ranking(answer) if "measures" in answer else parts[answer["question"]](answer)
    within = f" Images were compared only within the same {_name(answer, 'within')}." if answer["within"] else ""
    has_units = answer["unit"] and ("CI" in text or "measures" in answer or answer["question"] == "table")
    units = f" We allowed for the dependence of images of the same {_name(answer, 'unit')}." if has_units else ""
    return text[0].upper() + text[1:] + within + units


def methods(answer: Answer, definitions: Sequence[str], selection: str) -> str:
    """Return a paragraph of methods. `definitions` describe the measures, and `selection` the images that were used."""
    omitted = [f"{counted(count, 'image')} {reason}" for reason, count in answer["left_out"].items()]
    total = sum(answer["left_out"].values())
    parts = [
        f"We analysed {counted(answer['n'], 'image')} from {selection}.",
        f"We left out {listed(omitted)}." if total else "No image was left out.",
        *definitions,
        *_statistical_methods(answer),
    ]
    if answer["unit"]:
        parts.append(
            f"The independent unit was the {_name(answer, 'unit')} ({counted(answer['units'], 'unit')}), and "
            "variances were estimated by leaving out or summing over whole units."
        )
    else:
        parts.append("Images were treated as independent.")
    if answer["within"]:
        parts.append(f"Effects were computed within each level of {_name(answer, 'within')}, and then pooled.")
    if answer["is_derived"]:
        parts.append("The groups were derived from the images themselves, so we report no p-values.")
    libraries = listed([f"{name} {metadata.version(name.lower())}" for name in ("NumPy", "SciPy")])
    return " ".join([*parts, f"We used Imagescape {VERSION} with {libraries}."])


def as_table(answer: Answer) -> pd.DataFrame:
    """Return all of an answer's numbers as one table, whose column `row` says what each row is."""
    return pd.DataFrame(
        {"y": answer["y"], "by": answer["by"]} | row | ({"y": row["name"]} if row["row"] == "measure" else {})
        for row in as_rows(answer)
    ).infer_objects()


def as_rows(answer: Answer) -> list[Answer]:
    rows = [{"row": kind} | item for kind, key in _LISTS.items() for item in answer.get(key, ())]
    rows += [{"row": key} | answer[key] for key in ("trend", "accuracy") if key in answer]
    if table := answer.get("table"):
        rows.append({"row": "association", "cramers_v": table["cramers_v"], "p": table["p"]})
        rows += [
            {"row": "cell", "a": a, "b": b, "n": count, "share": share}
            for a, counts, shares in zip(table["rows"], table["counts"], table["shares"], strict=True)
            for b, count, share in zip(table["columns"], counts, shares, strict=True)
        ]
    return rows


_LISTS = {"measure": "measures", "group": "groups", "pair": "pairs", "class": "classes"}


def _name(answer: Answer, role: str) -> str:
    """Return a column's label as it stands inside a sentence."""
    return in_sentence(answer["labels"][role])


def in_sentence(label: str) -> str:
    return with_spaces(label[0].lower() + label[1:] if label[1:2].islower() else label)


def _interval(low: float | None, high: float | None, write: Callable[[float], str]) -> str:
    return "" if low is None or high is None else f"95% CI {write(low)} to {write(high)}"


def _p(value: float | None, name: str = "p") -> str:
    return "" if value is None else f"{name} {'' if value < 0.001 else '= '}{p_value(value)}"


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _about_groups(answer: Answer) -> str:
    groups, pairs, y = (
        answer["groups"],
        [pair for pair in answer["pairs"] if pair["effect"] is not None],
        _name(answer, "y"),
    )
    write = writer_for(groups)

    def described(group: Answer) -> str:
        details = _joined(_interval(group["low"], group["high"], write), f"n = {group['n']:,}")
        return f"{write(group['median'])} ({details}) for “{with_spaces(group['name'])}”"

    def effect(pair: Answer, p_name: str) -> str:
        return _joined(
            f"Cliff's δ = {fraction(pair['effect'])}",
            _interval(pair["low"], pair["high"], fraction),
            _p(pair["p"], p_name),
        )

    if len(groups) <= 2:
        compared = f" ({effect(pairs[0], 'p')})" if pairs else ""
        return f"median {y} was {' and '.join(map(described, groups))}{compared}."
    lowest, *_, highest = sorted(groups, key=lambda group: group["median"])
    extremes = f"from {described(lowest)} to {described(highest)}"
    text = f"across {len(groups)} groups by {_name(answer, 'by')}, median {y} ranged {extremes}."
    tested = [pair for pair in pairs if pair["p"] is not None]
    clear = [pair for pair in tested if pair["p"] < SIGNIFICANT]
    if tested:
        text += (
            f" After Holm's correction, {len(clear) or 'none'} of {counted(len(tested), 'pair')} differed at p < 0.05."
        )
    if tested and (untested := len(answer["pairs"]) - len(tested)):
        text += f" Another {counted(untested, 'pair')} had too little data to be tested."
    if largest := max(clear if tested else pairs, key=lambda pair: abs(pair["effect"]), default=None):
        between = f"“{with_spaces(largest['a'])}” and “{with_spaces(largest['b'])}”"
        text += (
            f" The largest {'such ' * bool(tested)}difference was between {between} ({effect(largest, 'corrected p')})."
        )
    return text


def writer_for(groups: Sequence[Answer]) -> Callable[[float], str]:
    """Return a function that writes numbers with the same decimals, enough to tell the groups' medians apart."""
    medians = [group["median"] for group in groups]
    largest = max(abs(group[key] or 0) for group in groups for key in ("median", "low", "high")) or 1
    spread = (max(medians) - min(medians)) or largest
    decimals = min(max(2 - math.floor(math.log10(largest)), 1 - math.floor(math.log10(spread)), 0), 12)
    return lambda value: f"{round(value, decimals) + 0:{',' * (largest >= 10_000)}.{decimals}f}".replace("-", "−")


def _about_trend(answer: Answer) -> str:
    trend, y, by = answer["trend"], _name(answer, "y"), _name(answer, "by")
    if (rho := trend["spearman"]) is None:
        return f"{y} and {by} have no correlation, because one of them does not vary."
    is_clear = trend["low"] is not None and trend["low"] * trend["high"] > 0
    course = f"{'rose' if rho > 0 else 'fell'} with" if is_clear else "showed no clear steady rise or fall with"
    details = _joined(
        f"Spearman's ρ = {fraction(rho)}",
        _interval(trend["low"], trend["high"], fraction),
        _p(trend["p"]),
        f"n = {answer['n']:,}",
    )
    if trend["slope"] is None:
        return f"{y} {course} {by} ({details})."
    step, period = answer["slope_step"], {1: "year", 10: "decade", 100: "century"}
    per = period[step] if answer["is_over_time"] else f"unit of {by}"
    interval = _interval(trend["slope_low"], trend["slope_high"], lambda value: number(step * value, 2))
    slope = f"{number(step * trend['slope'], 2)} per {per}" + f" ({interval})" * bool(interval)
    return f"{y} {course} {by} ({details}). The Theil–Sen slope was {slope}."


def _about_table(answer: Answer) -> str:
    table, y, by = answer["table"], _name(answer, "y"), _name(answer, "by")
    details = _joined(f"Cramér's V = {fraction(table['cramers_v'])}", _p(table["p"]), f"n = {answer['n']:,}")
    if accuracy := answer.get("accuracy"):
        percent = "{:.1%}".format
        truth, prediction = (by, y) if answer["truth"] == answer["by"] else (y, by)
        details = _joined(_interval(accuracy["low"], accuracy["high"], percent), details)
        return f"{prediction} agreed with {truth} for {percent(accuracy['value'])} of the images ({details})."
    if table["p"] is None:
        return f"{y} and {by} were cross-tabulated ({details})."
    return (
        f"{y} {'was associated' if table['p'] < SIGNIFICANT else 'showed no clear association'} with {by} ({details})."
    )


def _about_ranking(answer: Answer) -> str:
    measures, is_trend = answer["measures"], answer["question"] == "trend"
    verb = f"changed with {_name(answer, 'by')}" if is_trend else f"differed by {_name(answer, 'by')}"
    tested = [measure for measure in measures if measure["q"] is not None]
    clear = [measure for measure in tested if measure["q"] < SIGNIFICANT] if tested else measures
    effects = ((m, f"{'ρ' if is_trend else 'η²'} = {fraction(m['effect'])}") for m in clear[:3])
    strongest = listed([f"{in_sentence(m['label'])} ({_joined(effect, _p(m['q'], 'q'))})" for m, effect in effects])
    if not tested:
        return f"of {counted(len(measures), 'measure')}, these {verb} the most: {strongest}."
    rate = f"at a false discovery rate of 5% (n = {answer['n']:,})"
    text = f"of {counted(len(tested), 'measure')}, {len(clear) or 'none'} {verb} {rate}."
    return f"{text} The strongest {'were' if len(clear) > 1 else 'was'} {strongest}." if clear else text


def _statistical_methods(answer: Answer) -> list[str]:
    is_plain, has_p, parts = not (answer["unit"] or answer["within"]), not answer["is_derived"], []
    if "measures" in answer:
        test = (
            "the Kruskal–Wallis test"
            if is_plain
            else "tests of each group against the rest, combined by Simes's method"
        )
        effect = f"the share of rank variance between groups (η²){f', tested by {test}' * has_p}"
        effect = "Spearman's correlation" if answer["question"] == "trend" else effect
        parts.append(f"We ranked {counted(len(answer['measures']), 'measure')} by {effect}.")
        parts += ["The false discovery rate was controlled by the method of Benjamini and Hochberg."] * has_p
    if answer["question"] == "groups" and all(item["low"] is None for item in answer["groups"] + answer["pairs"]):
        parts.append("Groups were compared by Cliff's δ. They had too little data for intervals or tests.")
    elif answer["question"] == "groups":
        parts.append(
            f"Intervals of medians are {'Woodruff intervals' if answer['unit'] else 'exact, from order statistics'}. "
            "Groups were compared by Cliff's δ, with a score interval that uses the larger of the Brunner–Munzel and "
            "the Mann–Whitney variance."
        )
        parts += ["The p-values of that test were corrected by Holm's method, and the intervals were not."] * has_p
    elif answer["question"] == "trend":
        variance = "a jackknife over units" if answer["unit"] else "the variance of Bonett and Wright"
        sampled = f", from at most about {MOST_PAIRS:,} random pairs" * (math.comb(answer["n"], 2) > MOST_PAIRS)
        parts.append(
            f"Spearman's ρ has a Fisher interval with {variance}. The slope is the Theil–Sen estimate{sampled}. "
            f"The curve is a local linear fit of the mean (LOESS, span {SPAN}) with a pointwise 95% jackknife band."
        )
    else:
        is_sparse = has_small_expectations(np.array(answer["table"]["counts"]))
        test = (
            "Pearson's χ² test" + ", simulated because some expected counts were under 5" * is_sparse
            if is_plain
            else "tests of each cell, combined by Simes's method"
        )
        parts.append(f"Association was measured by Cramér's V{f' and tested by {test}' * has_p}.")
        parts += ["Accuracy has a Wilson interval."] * ("accuracy" in answer)
    return parts

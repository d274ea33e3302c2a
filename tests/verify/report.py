"""Tables in Markdown, and targets met or missed, for the studies and the benchmarks."""
import collections

import numpy as np


def label(*counts):
    return "×".join(map(str, counts))


def text(value):
    if value is None:
        return ""
    if not isinstance(value, float):
        return str(value)
    return f"{value:.2e}".replace("e-0", "e-") if 0 < abs(value) < 0.1 else f"{value:.4g}"


def percent(value):
    return f"{100 * value:+.2f}%"


def table(header, rows):
    lines = ["| " + " | ".join(map(text, row)) + " |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


class Report:
    def __init__(self):
        self.paragraphs, self.verdicts = [], []

    def table(self, title, header, rows):
        self.paragraphs += [title, table(header, list(rows))]

    def judge(self, met, claim):
        self.verdicts.append(("met" if met else "MISSED", claim))

    def at_most(self, what, values, limit):
        worst = float(np.max(np.abs(values)))
        self.judge(worst <= limit, f"{what}: {text(worst)}, target at most {limit:g}")

    def at_least(self, what, values, limit):
        worst = float(np.min(values))
        self.judge(worst >= limit, f"{what}: {text(worst)}, target at least {limit:g}")

    def falls(self, what, values):
        listed = ", ".join(text(float(value)) for value in values)
        self.judge(np.all(np.diff(np.abs(values)) < 0), f"{what} falls: {listed}")

    def show(self, name):
        verdicts = "\n".join(f"- {verdict}: {claim}" for verdict, claim in self.verdicts)
        print(f"## {name}", *self.paragraphs, verdicts, sep="\n\n", end="\n\n", flush=True)


def conclude(reports):
    """Prints the totals, and returns the exit status."""
    counts = collections.Counter(verdict for report in reports for verdict, _ in report.verdicts)
    print(f"{counts['met']} targets met, {counts['MISSED']} missed")
    return int(counts["MISSED"] > 0)

"""Whether the animat fits the animal; and only then, what was learnt."""

from collections.abc import Iterator

import numpy as np

from dispersal_lab.kinds.fit.compute import Fit
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import number, with_interval
from dispersal_lab.study.leaders import joined

_MOST_MISSES = 4
_CLOSE_CALL = (0.015, 0.12)  # Between seeds, p moves by about this much round 0.05.


class FitAnswer(Answer):
    main_table_ranks = True

    def sentences(self) -> list[str]:
        return self.findings() if self.results.complete else []

    def findings(self) -> list[str]:
        design, verdicts, fit = self.design, self.results.verdicts, Fit(self.design)
        fitting = verdicts["strategy"][verdicts["fits"]].tolist()
        rejected = [name for name in design.names if name not in fitting]
        if fitting:
            names = joined([design.titles[name] for name in fitting])
            sentences = [
                f"{names} {'fit' if fitting[1:] else 'fits'} the evidence ({fit.evidence}): the "
                "test finds no clear difference at 5%. That does not prove that the animal thinks "
                "this way."
            ]
            sentences += ["The evidence does not choose between them."] * bool(fitting[1:])
        else:
            sentences = [
                f"No strategy fits the evidence ({fit.evidence}). So none is named as the best, "
                "and this fit cannot be used for a plan."
            ]
        if close := [
            design.titles[each]
            for each in verdicts["strategy"][verdicts["p"].between(*_CLOSE_CALL)]
        ]:
            sentences.append(
                f"For {joined(close)} it is a close call, which another seed could reverse."
            )
        sentences += [self._misses(name) for name in rejected]
        sentences += [sentence for name in fitting for sentence in self._learnt(name)]
        if "tracks" in design.settings:
            sentences.append(
                "Tracks say nothing about survival."
                + " Add --observed survival=VALUE+-SE to fit that."
                * ("survival" not in fit.figures)
            )
        return sentences

    def _misses(self, name: str) -> str:
        rows, title = self.results.statistics, self.design.titles[name]
        rows = rows[rows["strategy"] == name]
        if rows.empty:
            return f"{title} is rejected: nearly all its runs had no survivor to measure."
        rows = rows.loc[rows["z"].abs().sort_values(ascending=False).index]
        misses = rows[rows["misses"]][:_MOST_MISSES]
        how = "It misses"
        if misses.empty:
            misses, how = (
                rows[:_MOST_MISSES],
                "No statistic misses alone, but they do not occur together. The furthest are",
            )
        parts = [
            f"{row.statistic} ({number(row.observed)}, against {number(row.low)} to "
            f"{number(row.high)})"
            for row in misses.itertuples()
        ]
        return f"{title} is rejected. {how} {joined(parts)}."

    def _learnt(self, name: str) -> Iterator[str]:
        rows, title = self.results.estimates, self.design.titles[name]
        rows = rows[rows["strategy"] == name].set_index("parameter")
        parts = []
        if "step_minutes" in rows.index and rows["informed"]["step_minutes"]:
            minutes = rows.loc["step_minutes"]
            parts.append(
                f"a step lasts {with_interval(minutes['median'], minutes['low'], minutes['high'])} "
                "minutes"
            )
        if unknown := [each for each in rows.index[~rows["informed"]] if each != "step_minutes"]:
            parts.append(f"the evidence taught us nothing about {joined(unknown)}")
        if (
            "home_range" in rows.index
            and rows["high"]["home_range"]
            > rows["range_high"]["home_range"] / 10
            > rows["range_low"]["home_range"] * 10
        ):
            parts.append("the animal may have no home range at all")
        if parts:
            yield f"For {title}, {'; '.join(parts)}."

    def main_table(self) -> Captioned:
        verdicts = self.results.verdicts
        table = verdicts.assign(
            p=verdicts["p"].map(number), fits=np.where(verdicts["fits"], "yes", "no")
        )
        return "Goodness of fit. A strategy is rejected if p is below 0.05.", table

    def ranking(self) -> Captioned | None:
        rows = self.results.estimates.dropna(subset="median")
        if rows.empty:
            return None
        words = [
            with_interval(*each) + " *" * (not learnt)
            for each, learnt in zip(
                rows[["median", "low", "high"]].to_numpy(), rows["informed"], strict=True
            )
        ]
        table = rows.assign(words=words).pivot_table(
            "words", "parameter", "strategy", "first", sort=False
        )
        return (
            "Estimates, with 90% intervals. * marks those that the evidence did not inform.",
            table.rename_axis(columns=None).reset_index(),
        )


ANSWER = FitAnswer

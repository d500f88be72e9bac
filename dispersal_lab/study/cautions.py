"""Designs that are allowed, but may not mean what they seem to."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from dispersal_lab.storage.design import Design
from dispersal_lab.study.draws import DAYS_IN_A_YEAR, year_lengths
from model.inputs.files.counting import counted
from model.lines import FENCE
from model.release import plan_release
from model.setup import Setup, zone_of
from model.support.errors import shown


def unused_sites(design: Design) -> Iterator[str]:
    animats = min(design.ranges.get("animats") or design.values_of("animats"))
    if design.site_weights:
        given = design.animats_by_site(animats)
        if empty := int(np.count_nonzero(design.site_weights) - np.count_nonzero(given)):
            yield (
                f"with these weights, no animat starts at {counted(empty, 'site')}. Release more "
                "animats."
            )
    elif (empty := len(design.sites) - animats) > 0:
        last = "site" if empty == 1 else f"{empty:,} sites"
        yield (
            f"there are more sites than animats, so no animat starts at the last {last}. Release "
            "more animats."
        )


def thin_risks(design: Design, setup: Setup) -> Iterator[str]:
    differs = any(len(set(each.split("/"))) > 1 for each in design.values_of("risk"))
    if setup.habitat and (setup.habitat.coarsen > 1 or setup.habitat.open_in_file) and differs:
        yield (
            "risk follows the habitat of the coarsened cells, in which a thin road can vanish. To "
            "keep the road’s risk, add a column risk to the class table."
        )


def across_barriers(setup: Setup) -> Iterator[str]:
    if not setup.habitat:
        return
    for name, cell, area in zip_longest(setup.site_names, setup.sites, setup.zones):
        if area is not None:
            continue
        disc = plan_release(setup.parameters, setup.shape, (cell,)).cells
        is_fenced = np.isin(disc, setup.lines.moves[setup.lines.crossed == FENCE] // 9).any()
        open_cells = np.count_nonzero(setup.habitat.strata.flat[disc])
        if (is_fenced and len(disc) > 1) or open_cells > len(zone_of(setup, cell)):
            yield (
                f"some animats of the site {shown(name)} may start across a barrier. Other sites "
                "may have the same problem. To avoid that, lower release_radius."
            )
            return


def steep_risks(design: Design, setup: Setup) -> Iterator[str]:
    """A risk that was meant for 1,000 steps a year is another matter for a fitted animal."""
    fixed = setup.habitat.fixed_risk if setup.habitat else None
    if setup.animal and "risk" in setup.animal.fitted and fixed is not None:
        yield (
            "the class table’s risks replace the fitted risk, so survival is not as it was "
            "fitted. A class keeps the fitted risk if its risk in the table is empty."
        )
    if not (setup.animal and setup.has_risk and design.animal["is_timed"]):
        return
    assumed = [] if "risk" in setup.animal.fitted else list(setup.parameters.risks())
    if risk := max([*assumed, 0 if fixed is None else float(np.nanmax(fixed, initial=0))]):
        steps = round(np.median(year_lengths(design)))
        yield (
            f"risks are for each step, and this animal takes about {steps:,} a year. A year at the "
            f"highest risk, {risk:g}, leaves {(1 - risk) ** steps:.0%} alive."
        )


def other_lengths(design: Design, setup: Setup) -> Iterator[str]:
    """A fitted animal's evidence is about a certain length of time."""
    if not design.animal:
        return
    fit_steps = design.animal["fit_steps"]
    for steps in _given_values("steps", design, setup):
        if design.animal["is_timed"]:
            yield (
                f"a run of {steps:,} steps is {_in_days(steps, design)} for this animal, and it "
                "starts in summer. Survival and distances are for that time. For exactly one "
                "year, leave out steps."
            )
        elif design.animal["survival"] and fit_steps not in (None, steps):
            yield (
                f"the animal’s survival was fitted for {fit_steps:,} steps, but a run here has "
                f"{steps:,}. To use the same time, leave out steps."
            )
    for steps in _given_values("season_length", design, setup):
        if design.animal["is_timed"]:
            yield (
                f"with season_length {steps:,}, the seasons repeat after {_in_days(steps, design)} "
                "for this animal. For real seasons, leave out season_length."
            )


def _given_values(name: str, design: Design, setup: Setup) -> list[int]:
    """Return the lowest and the highest value that the user gave to a parameter."""
    values = [*design.varied.get(name, ()), *design.ranges.get(name, ())]
    for scenario, other in setup.scenarios:
        if name in design.scenario_words[scenario]:
            values.append(getattr(other.parameters, name))
    return sorted({min(values), max(values)}) if values else []


def _in_days(steps: int, design: Design) -> str:
    days = steps * DAYS_IN_A_YEAR / np.median(year_lengths(design))
    return f"about {counted(round(days), 'day')}" if days >= 1 else "less than a day"


def other_release(design: Design, setup: Setup) -> Iterator[str]:
    """Where animats start changes their survival, and it does not come with the animal."""
    for name, value in setup.animal.release.items() if setup.animal else ():
        if name not in (*design.varied, *design.ranges) and value != design.parameters[name]:
            yield (
                f"the fit used {name} {value}, but this plan uses {design.parameters[name]}, so "
                f"its results can differ from the evidence. To use the same, add "
                f"--{name.replace('_', '-')} {value}."
            )


def idle_parameters(design: Design) -> Iterator[str]:
    """A sweep of a parameter that is switched off would seem to show that it never matters."""
    for name, switch in (("regrowth", "bite"), ("rest_length", "rest")):
        is_varied = name in (*design.swept, *design.ranges)
        is_sampled = switch in (*design.ranges, *design.drawn_parameters)
        if is_varied and not is_sampled and not any(design.values_of(switch)):
            yield f"{name} changes nothing while {switch} is 0. Set {switch} too."

"""Releasing animats, and the record that holds each one from release to its fate."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from agents.rules import BARRIER
from agents.stream import draw, label, unit
from agents.walk import Cell
from model.parameters import PARAMETERS, Parameters
from model.support.compiling import compiled
from model.support.errors import InputError

ANIMAT = np.dtype(
    [
        ("key", np.uint64),  # of its random stream
        ("dream", np.float64),
        ("levy_mu", np.float64),
        ("start_x", np.int64),
        ("start_y", np.int64),
        # An engine fills in the rest.
        ("x", np.int64),
        ("y", np.int64),
        ("energy", np.float64),
        ("quality", np.int64),
        ("moves", np.int64),
        ("death_step", np.int64),  # 0 for a survivor, or DEAD_AT_RELEASE
        ("met_edge", np.int64),  # or missing data; 0 unless the setup notes edges
        ("crossings", np.int64),  # of roads
        ("run_over", np.int64),
    ],
    align=True,
)
"""A cohort is an array of these: the animats of one strategy."""

DEAD_AT_RELEASE = -1

NOWHERE_TO_START = (
    "No cell of the release strata lies where animats may start. "
    "Choose another release, or other sites, or raise release_radius."
)


class Newcomer(NamedTuple):
    """What an Animat is made from."""

    key: int
    start: Cell
    dream: float
    levy_mu: float


def origins(cohort: np.ndarray) -> list[Newcomer]:
    rows = cohort[["key", "start_x", "start_y", "dream", "levy_mu"]].tolist()
    return [Newcomer(key, (x, y), dream, levy_mu) for key, x, y, dream, levy_mu in rows]


class ReleasePlan(NamedTuple):
    cells: np.ndarray  # flat indices of the cells in each zone, zone after zone
    zone_ends: np.ndarray
    allowed: np.ndarray  # by stratum
    members: np.ndarray  # the animats of each zone, zone after zone
    member_ends: np.ndarray
    dream: float
    levy_mu: float


def plan_release(
    parameters: Parameters,
    shape: tuple[int, int],
    sites: tuple[Cell, ...],
    strata: np.ndarray | None = None,
    weights: tuple[float, ...] = (),
    areas: tuple[np.ndarray | None, ...] = (),
) -> ReleasePlan:
    """Return where animats may start: each site's area or a disc round it, or else the whole map.

    Given the `strata`, a disc does not reach across a barrier.
    """
    zones = [_disc(site, parameters.release_radius, shape) for site in sites]
    if strata is not None:
        zones = [on_same_side(*each, strata) for each in zip(zones, sites, strict=True)]
    zones = [zone if area is None else area for zone, area in zip_longest(zones, areas)]
    zones = zones or [np.arange(shape[0] * shape[1], dtype=np.int32)]
    zone_of = site_of_each(parameters.animats, len(zones), weights)
    return ReleasePlan(
        cells=np.concatenate(zones),
        zone_ends=np.cumsum([len(zone) for zone in zones], dtype=np.int64),
        allowed=np.array([False, *parameters.release_strata()]),
        members=np.argsort(zone_of, kind="stable"),
        member_ends=np.cumsum(np.bincount(zone_of, minlength=len(zones))),
        dream=float(parameters.dream),
        levy_mu=float(parameters.levy_mu),
    )


def site_of_each(animats: int, sites: int, weights: Sequence[float] = ()) -> np.ndarray:
    """Return each animat's site. Sites take turns, the more often the greater their weight.

    This is Webster's apportionment, in which one more animat changes the site of no other.

    >>> site_of_each(4, 2, (3, 1)).tolist()
    [0, 0, 1, 0]
    """
    if not len(weights):
        return np.arange(animats) % max(sites, 1)
    shares = np.divide(weights, sum(weights))
    turns = np.where(shares > 0, np.ceil(shares * (animats + sites)).astype(int) + 1, 0)
    site = np.repeat(np.arange(sites), turns)
    turn = np.arange(len(site)) - np.repeat(np.cumsum(turns) - turns, turns)
    return site[np.argsort((turn + 0.5) / np.asarray(weights)[site], kind="stable")[:animats]]


def dreams(parameters: Parameters, keys: np.ndarray) -> np.ndarray:
    """Return each animat's dream: log-normal, with the parameter as its median."""
    if not parameters.dream_sd:
        return np.full(len(keys), float(parameters.dream))
    from scipy.special import ndtri

    normal = ndtri(unit(draw(keys, np.array([label("personality")], np.uint64))))
    bounds: Any = PARAMETERS["dream"].kind
    spread = (parameters.dream * np.exp(parameters.dream_sd * normal)).clip(bounds.low, bounds.high)
    return spread.astype(np.float32)  # Rounding hides last-bit differences between machines.


def on_same_side(cells: np.ndarray, site: Cell, strata: np.ndarray) -> np.ndarray:
    """Return those of some flat indices that can be reached from a site without leaving them."""
    is_open = strata.flat[cells] != BARRIER
    if is_open.all():
        return cells
    from scipy import ndimage

    x, y = np.divmod(cells, strata.shape[1])
    patch = np.zeros((np.ptp(x) + 1, np.ptp(y) + 1), bool)
    patch[x - x.min(), y - y.min()] = is_open
    parts = ndimage.label(patch)[0]
    return cells[parts[x - x.min(), y - y.min()] == parts[site[0] - x.min(), site[1] - y.min()]]


def _disc(site: Cell, radius: float, shape: tuple[int, int]) -> np.ndarray:
    x, y = (
        np.arange(max(middle - int(radius), 0), min(middle + int(radius) + 1, side))
        for middle, side in zip(site, shape, strict=True)
    )
    inside = (x[:, None] - site[0]) ** 2 + (y - site[1]) ** 2 <= radius**2
    return (x[:, None] * shape[1] + y)[inside].astype(np.int32)


@compiled
def release(plan: ReleasePlan, strata: np.ndarray, seed: np.uint64, name: np.uint64) -> np.ndarray:
    """Return a new cohort. Within a zone, every allowed cell is as likely."""
    flat, height, zones = strata.flat, strata.shape[1], len(plan.zone_ends)
    cohort = np.empty(len(plan.members), ANIMAT)
    allowed = np.empty(len(plan.cells), np.int32)
    for zone in range(zones):
        count = 0
        for index in range(plan.zone_ends[zone - 1] if zone else 0, plan.zone_ends[zone]):
            allowed[np.uint64(count)] = plan.cells[np.uint64(index)]
            count += plan.allowed[flat[allowed[np.uint64(count)]]]
        if count == 0:
            raise InputError(NOWHERE_TO_START)
        for member in range(plan.member_ends[zone - 1] if zone else 0, plan.member_ends[zone]):
            index = plan.members[member]
            animat = cohort[index]
            animat.key = draw(draw(seed, name), np.uint64(index))
            cell = allowed[np.int64(unit(draw(animat.key, np.uint64(0))) * count)]
            animat.start_x, animat.start_y = cell // height, cell % height
            animat.dream, animat.levy_mu = plan.dream, plan.levy_mu
    return cohort

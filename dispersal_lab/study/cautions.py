"""Designs that are allowed, but may not mean what they seem to."""

from collections.abc import Iterator

import numpy as np

from dispersal_lab.methods.candidates import zone_of
from dispersal_lab.storage.design import Design
from model.release import plan_release
from model.setup import Setup
from model.support.errors import shown


def cautions(design: Design, setup: Setup) -> Iterator[str]:
    animats = min(design.settings.get("ranges", {}).get("animats") or design.values_of("animats"))
    shares_sites = design.sites and design.kind != "sites"
    if shares_sites and (empty := len(design.sites) - animats) > 0:
        yield f"sites share the animats, so the last {empty:,} sites get none. Raise animats."
    if design.kind == "study" and design.sites and not design.by_site:
        yield "there are too many runs and sites for sites.csv. Use fewer, or dispersal sites."
    if not (habitat := setup.habitat):
        return
    if habitat.coarsen > 1 and any(
        len(set(each.split("/"))) > 1 for each in design.values_of("risk")
    ):
        yield (
            "risk follows the coarsened strata, in which a thin road can vanish. A column risk in "
            "the class table keeps its share."
        )
    for name, cell in zip(setup.site_names, setup.sites, strict=True) if shares_sites else ():
        disc = plan_release(setup.parameters, setup.shape, (cell,)).cells
        if np.count_nonzero(habitat.strata.flat[disc]) > len(zone_of(setup, cell)):
            yield (
                f"some animats of the site {shown(name)} may start across a barrier, and so may "
                "those of later sites. To avoid that, lower release_radius."
            )
            return

"""The server's answers to a tab's requests. Each request says all that its answer needs."""

import base64
import json
import threading
from collections import OrderedDict
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import pandas as pd

from dispersal_lab.storage.files import csv_text
from dispersal_lab.study.tables import series_table
from dispersal_lab.web import corridor, experiments
from dispersal_lab.web.addresses import is_local
from dispersal_lab.web.board import Board
from dispersal_lab.web.command import command_for
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.field_errors import FieldError, blaming
from dispersal_lab.web.lands import land
from dispersal_lab.web.packs import Pack
from dispersal_lab.web.painting_files import compare_command, zipped_painting
from dispersal_lab.web.queue import Queue, Study
from dispersal_lab.web.scoring import report_card
from dispersal_lab.web.student_rules import student_strategy
from dispersal_lab.web.uploads import read_upload
from dispersal_lab.web.watched_runs import Year, Years
from model.engines.running import RuleFailed, separate_runs
from model.inputs.maps.habitat_map import HabitatMap
from model.release import NOWHERE_TO_START
from model.support.errors import InputError
from model.support.values import Choice

_MOST_UPLOADS = 60
_LONGEST_ADDRESS = 300
_LONGEST_TAB_NAME = 40
_ACTIONS = Choice(
    ("remove", "clear", "close", "reopen", "hide_names", "show_names", "graze", "stop_grazing")
)

Asked = dict[str, Any]


class Classroom:
    def __init__(
        self, offer: Offer, addresses: tuple[str, ...] = (), board: Board | None = None
    ) -> None:
        self.offer, self.addresses = offer, addresses
        self.queue, self._years = Queue(), Years(offer.engine)
        self._uploads: OrderedDict[str, HabitatMap] = OrderedDict()
        self.board = board or Board()
        self._uploading, self._scoring_examples = threading.Lock(), threading.Lock()

    def on_offer(self, asked: Asked) -> Asked:
        import segno

        codes = [
            {
                "address": each,
                "image": segno.make(each, micro=False).svg_data_uri(light="white", omitsize=True),
            }
            for each in self._ways_in(str(asked.get("address", "")))
        ]
        more = {"join": codes, "corridor": corridor.LESSON}
        return self.offer.for_browser() | experiments.choices_on_offer() | more

    def _ways_in(self, own: str) -> tuple[str, ...]:
        """A tab that came by a proxy, or by a name, knows the class's address better than we do."""
        host = urlsplit(own).hostname or "localhost"
        if is_local(host) or own.rstrip("/") in self.addresses or len(own) > _LONGEST_ADDRESS:
            return self.addresses
        return (own,)

    def _offer_for(self, asked: Asked) -> Offer:
        if not (token := asked.get("upload")):
            return self.offer
        if (habitat := self._uploads.get(token)) is None:
            message = "The server no longer holds your map. Upload it again under “Your own map”."
            raise FieldError(message, "map", forgotten=True)
        return replace(self.offer, habitat=habitat)

    def _year(self, asked: Asked) -> Year:
        setup, seed = self._offer_for(asked).setup_of(asked["settings"])
        try:
            with blaming("rule", RuleFailed):
                together = bool(asked.get("together"))
                return self._years.get(_key(asked, "settings"), setup, seed, together=together)
        except InputError as error:
            if setup.starts_like and str(error) == NOWHERE_TO_START:
                message = "The painting leaves animats nowhere to start. Move the release point."
                raise FieldError(message, "painting") from error
            raise

    def on_run(self, asked: Asked) -> Pack:
        year = self._year(asked)
        # A Mesa year that was made again may not be the same, if a strategy is not seeded.
        first = max(int(asked.get("first", 0)), 0) if asked.get("token") == year.token else 0
        pack = self._years.advanced(year, first, self.offer.looks_of(year.setup))
        if asked["settings"].get("painting"):
            pack.about["command"] = compare_command(year.setup, year.start.seed, **_how(asked))
        else:
            pack.about["command"] = "\n".join(
                command_for(setup, year.start.seed, uploaded=bool(asked.get("upload")))
                for setup in separate_runs(year.setup, together=not year.is_apart)
            )
        return pack

    def on_painting(self, asked: Asked) -> Asked:
        """Return the painting's files, as a zip in base 64."""
        if not asked["settings"].get("painting"):
            raise InputError("There is no painting to save. Paint on the map first.")
        setup, seed = self._offer_for(asked).setup_of(asked["settings"])
        return {"zip": base64.b64encode(zipped_painting(setup, seed, **_how(asked))).decode()}

    def on_land(self, asked: Asked) -> Pack:
        return land(asked.get("number"))

    def on_story(self, asked: Asked) -> Pack:
        year = self._known_year(asked)
        return year.story(*divmod(int(asked["animat"]), year.setup.parameters.animats))

    def on_series(self, asked: Asked) -> Asked:
        """Return the series.csv of `dispersal run`, up to a step."""
        year = self._known_year(asked)
        setup, steps = year.setup, min(int(asked["step"]), year.last) + 1
        pairs = zip(setup.strategies, year.recordings, strict=True)
        tables = [series_table(setup, who.name, each.series[:steps]) for who, each in pairs]
        return {"text": csv_text(pd.concat(tables))}

    def _known_year(self, asked: Asked) -> Year:
        year = self._year(asked)
        if year.last < 0 or asked.get("token", "") != year.token:
            raise InputError(
                "The server no longer holds this run. Change a setting to start again."
            )
        return year

    def on_upload(self, asked: Asked, contents: list[bytes]) -> Asked:
        with self._uploading:
            habitat = read_upload(asked, contents)
            token = f"{habitat.fingerprint}/{habitat.path.name}"
            self._uploads[token] = habitat
            self._uploads.move_to_end(token)
            if len(self._uploads) > _MOST_UPLOADS:
                self._uploads.popitem(last=False)
        return habitat.description() | {"upload": token}

    def on_study(self, asked: Asked) -> Asked:
        return self.queue.status(_study_key(asked), _tab(asked), partial(self._plan, asked))

    def _plan(self, asked: Asked) -> Study:
        offer = self._offer_for(asked)
        return experiments.plan_study(offer, asked["view"], asked["settings"], asked["choices"])

    def on_cancel(self, asked: Asked) -> Asked:
        self.queue.leave(_study_key(asked), _tab(asked))
        return {}

    def on_score(self, asked: Asked) -> Asked:
        with blaming("rule", RuleFailed):
            return report_card(student_strategy(str(asked["rule"])), self.board.bite)

    def on_corridor(self, asked: Asked) -> Pack:
        setup, used = corridor.restored(str(asked["painting"]))
        pack = Year(setup, corridor.WATCHED_SEED, "fast").pack(0, self.offer.looks_of(setup))
        pack.about.update(used=used, sites=[])  # They start all over a wood, not at a point.
        return pack

    def on_corridor_score(self, asked: Asked) -> Asked:
        return corridor.fresh_score(str(asked["painting"]))

    def on_corridor_examples(self, asked: Asked) -> Asked:
        with self._scoring_examples:  # A class that asks at once has them computed once.
            return {"examples": corridor.example_scores()}

    def on_enter(self, asked: Asked) -> Asked:
        return self.board.enter(_tab(asked), str(asked["name"]), str(asked["rule"]))

    def on_board(self, asked: Asked) -> Asked:
        own = self.board.numbers_of(_tab(asked))
        return self.board.shown() | {"teacher": asked["teacher"], "own": own}

    def on_board_csv(self, asked: Asked) -> Asked:
        return {"text": self.board.csv(for_teacher=asked.get("teacher", False))}

    def on_manage(self, asked: Asked) -> Asked:
        if not asked["teacher"]:
            raise InputError("Only the teacher can do that. Open the link that the server printed.")
        action = _ACTIONS.read("action", asked["action"])
        if action == "remove":
            self.board.remove(int(asked.get("number", 0)))
        else:
            getattr(self.board, action)()
        return self.on_board(asked)

    def on_table(self, asked: Asked) -> Asked:
        return {"text": self.queue.table(_study_key(asked), asked["name"])}


def _tab(asked: Asked) -> str:
    return str(asked.get("tab"))[:_LONGEST_TAB_NAME]


def _how(asked: Asked) -> dict[str, bool]:
    return {"uploaded": bool(asked.get("upload")), "together": bool(asked.get("together"))}


def _key(asked: Asked, *names: str) -> str:
    return json.dumps([asked.get(name) for name in ("upload", *names)], sort_keys=True)


def _study_key(asked: Asked) -> str:
    return _key(asked, "view", "settings", "choices")

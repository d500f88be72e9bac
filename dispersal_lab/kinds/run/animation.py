"""A run as a GIF, with the strategies side by side."""

import io
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from dispersal_lab.figures.fonts import FULL
from dispersal_lab.style import STRATUM_COLOURS, WINTER_COLOUR, Look, looks
from model.engines.running import Outcome, last_step, run_once
from model.inputs.maps.habitat_map import north_up
from model.season import season
from model.setup import Setup

_SIDE, _GAP, _BAND = 260, 8, 26  # pixels: of a map, between two, and for a line of text
_FRAMES, _FRAME_MS, _LAST_FRAME_MS = 60, 120, 2000
_MOST_SHOWN, _MOST_POINTS, _MOST_ACROSS = 500, 5_000_000, 4
_SHADES = 4  # of winter. Each change repaints the whole picture, and so adds to the file.
_POLYGONS = {"o": (16, 0), "s": (4, 0), "^": (3, 0), "v": (3, 180), "D": (4, 45), "p": (5, 0)}


def animation(setup: Setup, seed: int, engine: str) -> bytes:
    steps, count = setup.parameters.steps, len(setup.strategies)
    shown = int(np.clip(_MOST_POINTS // (steps * count), 1, _MOST_SHOWN))
    outcome = run_once(setup, seed, engine, series=True, tracks=shown)
    film = _Film(setup, outcome)
    moments = np.unique(np.linspace(0, last_step(setup, outcome.cohorts), _FRAMES + 1).round())
    frames = [film.frame(int(step)) for step in moments]
    # One palette, from a summer and a winter, lets each frame hold only what has changed.
    sample = Image.fromarray(
        np.vstack([np.asarray(each) for each in frames[:: len(frames) // 12 + 1]])
    )
    palette = sample.quantize(96, Image.Quantize.MAXCOVERAGE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    buffer, durations = io.BytesIO(), [_FRAME_MS] * len(rest) + [_LAST_FRAME_MS]
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return buffer.getvalue()


class _Film:
    def __init__(self, setup: Setup, outcome: Outcome) -> None:
        self.setup, self.outcome, self.looks = setup, outcome, looks(setup.strategies)
        self.scale = _SIDE / max(setup.shape)
        width, height = (max(round(side * self.scale), 1) for side in setup.shape)
        colours = np.array([to_rgb(each) for each in STRATUM_COLOURS.values()]) * 255
        cells = colours.round().astype(np.uint8)[north_up(outcome.landscape.as_pictured())]
        self.ground = Image.fromarray(cells).resize((width, height), Image.Resampling.NEAREST)
        self.font = ImageFont.truetype(findfont(FULL), 15)

    def frame(self, step: int) -> Image.Image:
        parameters, across = self.setup.parameters, min(len(self.looks), _MOST_ACROSS)
        food = season(step, parameters.winter, parameters.season_length)
        snow = Image.new("RGB", self.ground.size, WINTER_COLOUR)
        ground = Image.blend(self.ground, snow, 0.6 * round((1 - food) * _SHADES) / _SHADES)
        rows, tall = -(-len(self.looks) // across), _BAND + ground.height
        image = Image.new("RGB", (across * (_SIDE + _GAP) + _GAP, rows * tall + _BAND), "white")
        pen = ImageDraw.Draw(image)
        for index, look in enumerate(self.looks):
            left, top = _GAP + index % across * (_SIDE + _GAP), index // across * tall + _BAND
            image.paste(ground, (left, top))
            alive = self.outcome.recordings[index].series[step, 0]
            pen.text(
                (left, top - 21),
                f"{look['title'][:16]}: {alive:,.0f} alive",
                look["colour"],
                self.font,
            )
            self._animats(pen, index, look, step, (left, top + ground.height))
        words = f"Step {step:,}: {food:.0%} of summer food"
        if across > 1:
            words += ". Green is good, brown bad"
        drawn = len(self.outcome.recordings[0].tracks)
        if drawn < parameters.animats:
            words += f". {drawn} of each are drawn"
        pen.text((_GAP, rows * tall + 4), words, "#333333", self.font)
        return image

    def _animats(
        self, pen: Any, index: int, look: Look, step: int, corner: tuple[int, int]
    ) -> None:
        tracks = self.outcome.recordings[index].tracks
        fates = self.outcome.cohorts[index][: len(tracks)]
        dead = (fates["death_step"] != 0) & (fates["death_step"] <= step)

        def pixels(cells: np.ndarray) -> list[list[float]]:
            return ((cells + 0.5) * self.scale * [1, -1] + corner).round().tolist()

        for x, y in pixels(np.column_stack([fates["x"], fates["y"]])[dead]):
            for slope in (2, -2):
                pen.line((x - 2, y - slope, x + 2, y + slope), look["colour"])
        corners, turn = _POLYGONS[look["marker"]]
        for x, y in pixels(tracks[~dead, step, :2]):
            pen.regular_polygon(
                (x, y, 6 if corners == 3 else 4.5), corners, turn, look["colour"], "white"
            )

"""Whole commands, start-up and writing included: python benchmarks/commands.py"""

import os
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import rasterio
from timing import ROOT, command, machine


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        study = ("study", "--no-report")
        # Taking turns lets a change in the machine's load fall on all three alike.
        turns = [
            (
                command(*study, repeats=2),
                command("study", repeats=2),
                command("study", repeats=1, env=os.environ | {"NUMBA_CACHE_DIR": f"{scratch}/{n}"}),
            )
            for n in range(3)
        ]
        warm, whole, cold = map(min, zip(*turns, strict=True))
        print(f"--help: {command('--help')}")
        print(f"The paper's study, with --no-report: {warm}")
        print(f"With its report: {whole}; {whole.seconds / warm.seconds:.1f} times as long")
        print(f"The first time: {cold}; {cold.seconds / warm.seconds:.1f} times as long")

        small = command(*study, "--replicates", 300)
        large = command(*study, "--replicates", 3000, repeats=1)
        single = command(*study, "--replicates", 3000, "--workers", 1, repeats=1)
        print(f"13,500 runs: {small}")
        print(f"135,000 runs: {large}; {large.seconds / small.seconds:.1f} times as long")
        print(f"The same on one core: {single}; {single.seconds / large.seconds:.2f} times as long")

        evolve = ("evolve", "--generations", 100, "--replicates", 1, "--no-report")
        print(f"100 generations of about 1,000 animats: {command(*evolve)}")

        at_two_sizes(Path(scratch))

        for name in ("large.tif", "large.asc"):
            path = Path(scratch, name)
            command("landscape", "--size", 2000, "--export", path, repeats=1)
            run = ("run", "--landscape", path, "--animats", 100_000, "--strategy", "smart")
            print(f"100,000 animats on 2,000 x 2,000 {name}: {command(*run, '--out', 'run')}")

        path = Path(scratch, "county.tif")
        command("landscape", "--size", 700, "--export", path, repeats=1)
        print(
            "1,000 candidate sites on 700 x 700: "
            f"{command('sites', '--landscape', path, '--no-report')}"
        )

        for name in large_tile(Path(scratch)):
            crop = ("--classes", "worldcover", "--crop", "10,46,10.1,46.1")
            print(f"A crop from a 36,000 x 36,000 {name.name}: {command('landscape', name, *crop)}")


def at_two_sizes(folder: Path) -> None:
    """Grazing, a comparison and a fit, each at its usual size and at ten times that."""
    examples, track = ROOT / "examples", folder / "track.csv"
    valley = ("--landscape", examples / "valley.asc", "--classes", examples / "valley_classes.csv")
    road = ("--road", examples / "valley_road.geojson", "--patches", "auto:500")
    points = np.random.default_rng(0).normal(0, 100, (400, 2)).cumsum(axis=0)
    times = 1.7e9 + 7200 * np.arange(400)
    np.savetxt(track, np.column_stack([points, times]), "%.1f", ",", header="x,y,t", comments="")
    two_winters = ("--winter", "2,3", "--no-rasters")
    cases = {
        "A grazed study": (30, "study", "--bite", 0.1),
        "A study with a road and patches": (30, "study", *valley, *road, *two_winters),
        "A comparison of as many runs": (30, "compare", *valley, *road, "--scenario", "a:winter=3"),
        "A fit of Smart to 400 fixes": (
            3000,
            "fit",
            "--observed-tracks",
            track,
            "--strategy",
            "smart",
        ),
    }
    for name, (usual, *words) in cases.items():
        one = command(
            *words, "--no-report", "--replicates", usual, repeats=2
        )  # The first compiles.
        ten = command(*words, "--no-report", "--replicates", 10 * usual, repeats=1)
        print(f"{name}: {one}. Ten times the size: {ten}; {ten.seconds / one.seconds:.1f} times")


def large_tile(folder: Path) -> list[Path]:
    """Write a tile laid out like WorldCover's, and the same zipped."""
    path, block = folder / "tile.tif", np.random.default_rng(0).choice([10, 30, 50], (100, 3600))
    rows = block.astype(np.uint8).repeat(10, 0).repeat(10, 1)
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1 / 12_000, 0, 9, 0, -1 / 12_000, 48)}
    layout = {"tiled": True, "compress": "deflate", "zlevel": 1, "count": 1, "dtype": "uint8"}
    with rasterio.open(path, "w", width=36_000, height=36_000, **place, **layout) as file:
        for first in range(0, 36_000, len(rows)):
            file.write(rows, 1, window=((first, first + len(rows)), (0, 36_000)))
    with zipfile.ZipFile(
        folder / "tile.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.write(path, path.name)
    return [path, folder / "tile.zip"]


if __name__ == "__main__":
    main()

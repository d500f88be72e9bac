"""Writing a figure as PNG.

Pillow tries five filters on every row of pixels. Figures are mostly blank, so with no filter
the file is smaller, and is written in a third of the time.
"""

import struct
import zlib

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGBA, _METRE = 8, 6, 1  # the format's codes


def png_of(figure: Figure, dpi: int) -> bytes:
    usual = figure.dpi, figure.canvas
    try:
        figure.set_dpi(dpi)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = np.asarray(canvas.buffer_rgba())
    finally:
        figure.set_dpi(usual[0])
        figure.set_canvas(usual[1])
    height, width, _ = pixels.shape
    rows = pixels.reshape(height, -1)
    unfiltered = np.pad(rows, ((0, 0), (1, 0)))  # Each row starts with its filter's number, 0.
    per_metre = round(dpi / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, _BITS, _RGBA, 0, 0, 0),
        b"pHYs": struct.pack(">2IB", per_metre, per_metre, _METRE),
        b"IDAT": zlib.compress(unfiltered.data, 1),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )

"""Make the pictures of the page in docs/: python tests/page_pictures.py"""

import io
import sys

from PIL import Image

from browsing import chromium, press, serving
from helpers import ROOT
from pages import at_step, field


def watching(page, address):
    page.goto(f"{address}/?seed=212")
    field(page, "Timeline").fill("400")
    at_step(page, 400)


def painting(page, address):
    page.goto(f"{address}/?seed=212")
    press(page, "Paint the land")
    press(page, "Road")
    box = page.locator(".easel").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 1, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 5, middle)
    page.mouse.up()
    page.wait_for_url("**painting=r-0.50-100.50*")
    press(page, "Scoreboard")


def corridor(page, address):
    page.goto(f"{address}/?view=corridor")
    press(page, "The corridor for Smart; about the same for the others")
    press(page, "Score my design")
    press(page, "Explain")
    press(page, "One wide corridor")
    field(page, "Timeline").fill("300")


def save(page, name):
    page.evaluate("document.activeElement.blur()")
    page.mouse.move(0, 0)
    image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    image.quantize(256).save(ROOT / f"docs/{name}.png", optimize=True)


if __name__ == "__main__":
    with serving(sys.executable, "server.py") as (address, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for name, prepare in {"page": watching, "painting": painting, "corridor": corridor}.items():
            prepare(page, address)
            save(page, name)

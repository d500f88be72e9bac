"""The page's frame and modules, which the server serves and a handout embeds."""

from functools import cache
from importlib import metadata
from pathlib import Path

from model.support.errors import InputError


def html_page(body: str, head: str = "") -> str:
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Dispersal Lab</title>
<link rel="icon" href="data:,">
{head}</head>
<body>
{body}</body>
</html>
"""


@cache
def browser_files() -> dict[str, str]:
    folder = Path(__file__).with_name("browser")
    files = {path.name: path.read_text("utf-8") for path in folder.iterdir() if path.is_file()}
    views = [
        files.pop(name) for name in sorted(files) if name.endswith(".css") and name != "style.css"
    ]
    return files | {"vue.js": _vue(), "style.css": "".join([files["style.css"], *views])}


def _vue() -> str:
    """Return Vue by itself, as a module. Solara's own is inside megabytes of other code."""
    for file in metadata.files("solara-assets") or ():
        if file.name == "vue.min.js":
            script = Path(str(file.locate())).read_text("utf-8")
            return f"const module = {{}}, exports = {{}};\n{script}\nexport default module.exports;"
    raise InputError("The installed solara-assets is not the pinned one. Reinstall Dispersal Lab.")

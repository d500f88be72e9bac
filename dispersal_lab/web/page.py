"""The page that starts the player in browser/.

It is plain HTML, and finds its modules from its own address. So it needs no websocket, and works
under any path that a proxy gives it.
"""

from collections.abc import Sequence
from typing import Any

import solara

from dispersal_lab.web.browser_files import html_page

HTML = html_page("""\
<p id="loading" style="margin: 2em">Loading Dispersal Lab…</p>
<noscript>This page needs JavaScript.</noscript>
<script>
{
  const folder = location.origin + location.pathname.replace(/\\/?$/, "/");
  const script = document.createElement("script");
  script.onerror = () => setTimeout(() => location.reload(), 3000);
  Object.assign(script, { type: "module", src: folder + "lab/browser/live.js" });
  document.head.append(script);
}
</script>
""")


@solara.component
def Page() -> Any:
    """Solara's server needs an app to start. The routes answer with HTML in its place."""
    return solara.Text("Dispersal Lab")


@solara.component
def Layout(children: Sequence[Any] = ()) -> Any:
    """Stands in for Solara's own frame."""
    return solara.Div(children=list(children))

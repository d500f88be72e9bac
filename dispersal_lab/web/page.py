"""The Solara page. It starts the player in browser/, which then needs no open connection."""

from collections.abc import Sequence
from typing import Any

import ipyvue
import solara

from dispersal_lab.web.routes import PREFIX

_LAUNCHER = f"""
<template><p style="margin: 2em">Loading Dispersal Lab…</p></template>
<script>
module.exports = {{
  mounted() {{
    const script = document.createElement("script");
    script.onerror = () => setTimeout(() => location.reload(), 3000);
    Object.assign(script, {{ type: "module", src: solara.rootPath + "{PREFIX}/browser/live.js" }});
    document.head.append(script);
  }},
}};
</script>
"""


@solara.component
def Page() -> Any:
    return ipyvue.VueTemplate.element(template=_LAUNCHER)


@solara.component
def Layout(children: Sequence[Any] = ()) -> Any:
    """Stands in for Solara's own frame."""
    return solara.Div(children=list(children))

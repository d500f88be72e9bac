"""The model in Mesa's own viewer: solara run examples/solara_viz.py"""

from mesa.visualization import Slider, SolaraViz, make_plot_component, make_space_component
from mesa.visualization.components import AgentPortrayalStyle, PropertyLayerStyle

from model import DispersalModel

COLOURS = {"random": "black", "smart": "tab:red", "dreamer": "tab:blue"}
CONTROLS = {
    "map": {"type": "Select", "label": "Map", "value": "bad", "values": ["bad", "medium", "good"]},
    "winter": Slider("Winter", 2, 1, 10, 1),
    "animats": Slider("Animats of each strategy", 30, 10, 100, 10),
    "seed": 1,
}


def animat_style(animat):
    return AgentPortrayalStyle(color=COLOURS[type(animat).__name__.lower()], size=12)


def habitat_style(layer):
    if layer.name == "quality":
        return PropertyLayerStyle(colormap="YlGn", vmin=0, vmax=100, colorbar=True)
    return None


model = DispersalModel(map="bad", winter=2, animats=30, seed=1)  # Reset takes CONTROLS instead.
space = make_space_component(animat_style, habitat_style, draw_grid=False)
survival = make_plot_component({f"{name}_survival": colour for name, colour in COLOURS.items()})
page = SolaraViz(model, components=[space, survival], model_params=CONTROLS, name="Dispersal")

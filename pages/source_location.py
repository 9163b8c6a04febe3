"""Where should seismometers go to locate events near three wells?"""

import pages.components.loaded  # noqa: F401

from bedcore.scenarios import SourceLocation
from pages.components.frame import marmousi
from pages.components.page import Page
from pages.components.scenario_view import ScenarioView
from pages.components.settings import sidebar
from pages.components.views.location_view import show_location

page = Page("source_location", SourceLocation().describe().question)
view = ScenarioView(page, SourceLocation())
page.ready()
sidebar(page, ("Prior, noise and model", ("prior", "noise_profile", "model")))
marmousi.require(page)
show_location(view, more=lambda: marmousi.switch(page))

"""The words that a user's own section has besides those of any section."""

from collections.abc import Sequence

from bedcore.arrays import Position
from bedcore.report import words
from bedcore.results.result import Result
from bedcore.scenarios.descriptions.section import SectionDescription
from bedcore.seismic.network.mapping import in_words
from bedcore.seismic.site import Site


class SiteDescription(SectionDescription):
    """It names the files, and gives places in degrees too."""

    scenario: Site

    def where(self, design: Sequence[Position]) -> str:
        """With their latitudes and longitudes, if the site has any."""
        sites = self.scenario.named_sites(sorted(design))
        degrees = [
            in_words(site["longitude"], site["latitude"]).replace(" ", "\u00a0") for site in sites
        ]
        return words.joined(
            super().where(design), f"That is {words.listed(degrees)}." if sites else ""
        )

    def assumptions(self, result: Result) -> list[str]:
        """With what was assumed in fitting its files together."""
        return [*super().assumptions(result), *self.scenario.provenance]

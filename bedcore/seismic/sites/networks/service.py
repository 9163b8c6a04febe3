"""Talking to one FDSN web service, within limits of time and size, in the parameters that it
takes.
"""

import http.client
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bedcore import progress
from bedcore.errors import InputError

SILENCE, PATIENCE, MAX_MEGABYTES = 30.0, 120.0, 20
"""Seconds without a byte; seconds for all the answers of one service; and the size of each."""
_TOO_MUCH = re.compile(
    r"(?i)exceed\w*\W+(?:\w+\W+){0,3}(?:limit|max)|limit\w* exceeded|too? (?:many|large|much|big)\b"
)
"""How services say that a request finds too much, where they give status 400 for it and not 413."""


class RefusalError(InputError):
    """The service answered, with this HTTP `status` of an error."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class TooMuchError(InputError):
    """The answer would be too large, for the service or for us."""


class _SafeRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(
        self, request: Any, file: Any, code: int, message: str, headers: Any, url: str
    ) -> Any:
        """Within the service, or to a host that must prove its name."""
        there = urllib.parse.urlsplit(url)
        here = urllib.parse.urlsplit(request.full_url)
        safe = there.scheme == "https" or there[:2] == here[:2]
        return (
            super().redirect_request(request, file, code, message, headers, url) if safe else None
        )


@dataclass
class Service:
    """The `kind`, "station" or "event", of the data centre that has this `name` and `address`."""

    kind: str
    name: str
    address: str
    deadline: float = field(default_factory=lambda: time.monotonic() + PATIENCE)
    refused: set[str] = field(default_factory=set)
    """The optional parameters that it turned out not to take."""

    def _body(self, response: Any) -> bytes:
        """The whole answer, read in pieces so that the limits of size and time hold."""
        content = bytearray()
        while piece := response.read1(2**16):
            content += piece
            if len(content) > MAX_MEGABYTES * 10**6:
                raise TooMuchError(
                    f"{self.name} sent over {MAX_MEGABYTES} MB of {self.kind}s. Take a smaller "
                    "radius."
                )
            if time.monotonic() > self.deadline:
                raise TimeoutError
            # The size is not known, so the bar only nears its end.
            fraction = len(content) / (len(content) + 3e5)
            progress.report(fraction, f"{len(content) // 1000:,} kB from {self.name}")
        if response.length:  # Bytes that were promised and never came.
            raise http.client.IncompleteRead(b"")
        return bytes(content)

    def _refusal(self, error: urllib.error.HTTPError) -> InputError:
        """The service's error in plain words."""
        with error:
            text = error.read(2000).decode(errors="replace")
        # After its cause, an FDSN error names its manual and repeats the request, whose words would
        # mislead.
        cause = re.sub(r"\S*[?&]\w+=\S*", "", re.split(r"Usage details|Request:", text)[0])
        if error.code == 413 or (error.code == 400 and _TOO_MUCH.search(cause)):
            return TooMuchError(
                f"{self.name} finds the request for {self.kind}s too large. Take a smaller radius."
            )
        cause = " ".join(cause.split())[:300]
        busy = " It is busy; try again later." if error.code in (429, 503) else ""
        said = f" It says: {cause}" if cause and not cause.startswith("<") else ""
        message = (
            f"{self.name} refused the request for {self.kind}s, with status "
            f"{error.code}.{busy}{said}"
        )
        return RefusalError(message, error.code)

    def _get(self, resource: str) -> bytes:
        url = f"{self.address}/fdsnws/{self.kind}/1/{resource}"
        request = urllib.request.Request(url, headers={"User-Agent": "bedcore"})
        progress.report(0, f"Asking {self.name} for {self.kind}s")
        try:
            if (left := self.deadline - time.monotonic()) <= 0:
                raise TimeoutError
            try:
                with urllib.request.build_opener(_SafeRedirects).open(
                    request, timeout=min(SILENCE, left)
                ) as response:
                    return self._body(response)
            except urllib.error.HTTPError as error:
                raise self._refusal(error) from None
        except (OSError, http.client.HTTPException) as error:
            late = isinstance(getattr(error, "reason", error), TimeoutError)
            cause = "did not answer in time" if late else "could not be reached, or broke off"
            raise InputError(
                f"{self.name} {cause}. Try again, or choose another service."
            ) from None

    @cached_property
    def _described(self) -> set[str]:
        """The parameters in its WADL, the description that every FDSN service must give.

        Empty if it gives none.
        """
        try:
            text = self._get("application.wadl").decode(errors="replace")
        except (RefusalError, TooMuchError):
            return set()
        text = re.sub(r"(?s)<!--.*?(?:-->|$)", "", text)
        return set(re.findall(r"""<(?:\w+:)?param\s[^<>]{0,300}?\bname\s*=\s*["'](\w+)""", text))

    def takes(self, parameter: str) -> bool:
        """As far as is known.

        A service with no description is taken to follow the whole specification.
        """
        return parameter not in self.refused and (
            parameter in self._described or not self._described
        )

    def query(self, needed: dict[str, Any], optional: dict[str, Any]) -> bytes:
        """The answer to the `needed` parameters, and to those of the `optional` ones that the
        service takes.

        A description may list what its service refuses, as GeoNet's does. So a bad request is tried
        without them too.
        """
        extra = {name: value for name, value in optional.items() if self.takes(name)}
        try:
            return self._get(f"query?{urllib.parse.urlencode(needed | extra, safe=':,')}")
        except RefusalError as error:
            if error.status != 400 or not extra:
                raise
        self.refused.update(extra)
        return self.query(needed, {})

import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

STATIONS = "#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime\n" + "".join(
    f"XX|S{index}|{-39.28 + north}|{175.57 + east}|1200|Hut|2001-01-01T00:00:00|\n"
    for index, (north, east) in enumerate([(0.06, 0), (-0.04, 0.07), (-0.03, -0.06)])
)
EVENTS = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|Magnitude|MagAuthor|"
    "EventLocationName\n"
) + "".join(
    f"{n}|2020-01-01T00:00:00|{-39.28 + n % 3 / 99}|{175.56 + n / 900}|{4 + n % 4}|||||ML|1||\n"
    for n in range(12)
)


COMMON = (
    "latitude longitude minradius maxradius minlatitude maxlatitude minlongitude maxlongitude "
    "starttime format"
)
PARAMETERS = {
    "station": f"{COMMON} level channel endafter includerestricted",
    "event": f"{COMMON} orderby limit",
}


def wadl(names):
    listed = "".join(f'<param style="query" name="{name}" type="xs:string"/>' for name in names)
    return (
        '<application xmlns="http://wadl.dev.java.net/2009/02"><resources><resource '
        'path="query"><method name="GET">'
        f"<request>{listed}<!--param "
        'name="limit"/--></request></method></resource></resources></application>'
    )


def bad_request(cause, request):
    """In the form that the FDSN specifies, which repeats the request."""
    return (
        400,
        f"Error 400: Bad Request\n\n{cause}\n\nUsage details are available from /\n\nRequest:\n"
        f"{request}\n",
    )


@pytest.fixture
def centre(monkeypatch):
    """An FDSN service on loopback, and the only one on offer.

    Its `replies` are used up before the usual `lists`.

    Its WADL has the `parameters`, or is missing for None. It refuses any other, and what
    `objection` gives a cause for.
    """
    state = SimpleNamespace(
        asked=[],
        replies={"station": [], "event": []},
        lists={"station": STATIONS, "event": EVENTS},
        parameters={kind: names.split() for kind, names in PARAMETERS.items()},
        objection=lambda query: None,
    )

    def reply(request):
        address = urlsplit(request)
        kind, query = address.path.split("/")[2], dict(parse_qsl(address.query))
        known = state.parameters[kind]
        if address.path.endswith("application.wadl"):
            return (200, wadl(known)) if known else (404, "")
        state.asked.append((address.path, query))
        unknown = [f'"{name}" is not supported' for name in query if known and name not in known]
        if cause := next(iter(unknown), None) or state.objection(query):
            return bad_request(cause, request)
        return state.replies[kind].pop(0) if state.replies[kind] else (200, state.lists[kind])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, text, *headers = reply(self.path)
            if status is None:
                return time.sleep(3)
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("BEDCORE_FDSN", f"Mock=http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield state
        server.shutdown()

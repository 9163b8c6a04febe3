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
    f"{n}|2020-01-01T00:00:00|{-39.28 + n % 3 / 99}|{175.56 + n / 900}|{4 + n % 4}|||||ML|1||\n" for n in range(12)
)


@pytest.fixture
def centre(monkeypatch):
    """An FDSN service on loopback, and the only one on offer. Its `replies` are used up before the usual ones."""
    state = SimpleNamespace(asked=[], replies={"station": [], "event": []})

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            kind = address.path.split("/")[2]
            state.asked.append((address.path, dict(parse_qsl(address.query))))
            usual = (200, STATIONS if kind == "station" else EVENTS)
            status, text, *headers = state.replies[kind].pop(0) if state.replies[kind] else usual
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

"""How long a tracking server is waited for."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.pipeline.sweeps import DRAWN, own_sweep


@pytest.mark.parametrize(
    ("answers", "requests"),
    [([None], 2), ([502], 2), ([429], 2 + 8), ([503], 2 + 8), ([200, 502], 1 + 8), ([200, None], 1 + 8)],
)
def test_only_a_server_that_has_shown_life_gets_seven_retries(launch, tmp_path, monkeypatch, answers, requests):
    """The last answer is repeated. None hangs up."""
    monkeypatch.setattr("urllib3.util.retry.Retry.sleep", lambda *_: None)
    seen = []

    class Failing(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(status := answers[min(len(seen), len(answers) - 1)])
            if status:
                self.send_response(status)
                self.end_headers()
                self.wfile.write(b"{}" if status == 200 else b"not now")

    with HTTPServer(("127.0.0.1", 0), Failing) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        uri = f"http://127.0.0.1:{server.server_port}"
        printed = launch(*own_sweep(tmp_path, DRAWN, mlflow=True), f"mlflow.uri={uri}")
        server.shutdown()
    assert len(seen) == requests, printed
    assert f"run: freqlab track {tmp_path / 'out'} --grid=own --uri={uri}" in printed

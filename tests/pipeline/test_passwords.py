import base64
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from pipeline import views
from pipeline.passwords import hidden
from tests.pipeline.sweeps import DRAWN, files_with, own_sweep
from tests.support.program import free_port


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("https://me:secret@host:5000/a", "https://me:***@host:5000/a"),
        ("https://me:se@c/r e#t@host", "https://me:***@host"),
        ("https://me@work.org:secret@host", "https://me@work.org:***@host"),
        ("https://secret@host", "https://***@host"),
        ("bad url 'postgresql+psycopg://:secret@host/db'.", "bad url 'postgresql+psycopg://:***@host/db'."),
        ("mysql://host/db?user=me&password=secret&x=1", "mysql://host/db?user=me&password=***&x=1"),
        ("https://host?access_token=secret", "https://host?access_token=***"),
        ("http://host:5000/a", "http://host:5000/a"),
        ("sqlite:////home/me@work/a:b@c.db", "sqlite:////home/me@work/a:b@c.db"),
    ],
)
def test_a_password_is_hidden_and_the_rest_stays(text, shown):
    assert hidden(text) == shown


@pytest.mark.parametrize("password", ["hunter2", "hunter2/a@b#c"])
def test_a_password_reaches_the_server_and_nothing_else(launch, tmp_path, password):
    logins = []

    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            logins.append(base64.b64decode(self.headers["Authorization"].split()[1]).decode())
            self.send_error(403)

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        uri = f"http://me:{password}@127.0.0.1:{server.server_port}"
        command = [*own_sweep(tmp_path, DRAWN, mlflow=True), f"mlflow.uri={uri}", "hydra.run.dir=hydra"]
        printed = launch(*command)
        server.shutdown()
    assert "MLflow is not up to date" in printed and set(logins) == {f"me:{password}"}
    printed += launch("track", "out") + launch(*command, "--cfg", "all") + launch(*command, "--info")
    printed += launch(*command, f"mlflow.url={uri}", status=2) + launch(*command, uri, status=2)
    printed += launch("track", "out", "--uri", f"postgresql://me:{password}@127.0.0.1:{free_port()}/db", status=1)
    assert "me:***@" in printed and "hunter2" not in printed
    assert files_with("me:***@", tmp_path / "out" / "artifacts") and not files_with("hunter2", tmp_path)
    assert "hunter2" not in " ".join(views.Follower(tmp_path, uri, ["own"], enabled=True).command)


@pytest.mark.filterwarnings("ignore:Query string argument")
def test_a_sweep_that_was_tracked_names_the_address_without_its_password(launch, tmp_path):
    database = f"sqlite:///{tmp_path / 'shared.db'}"
    printed = launch(*own_sweep(tmp_path, DRAWN, mlflow=True), f"mlflow.uri={database}?password=hunter2")
    assert f"MLflow:  {database}?password=***" in printed and "hunter2" not in printed
    assert not files_with("hunter2", tmp_path)

"""A server on loopback that stands in for GitHub's raw files."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

from pipeline.public import collections


@contextmanager
def mirror(folder):
    """Serves each source from its file below `folder`. Gives its address, and the list of the files that are asked."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            files = {f"/{own.repository}/{own.commit}/{own.path}": own.file for own in collections.sources()}
            asked.append(name := files.get(unquote(self.path)))
            if not name or not (folder / name).exists():
                return self.send_error(404)
            self.send_response(200)
            self.end_headers()
            self.wfile.write((folder / name).read_bytes())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()

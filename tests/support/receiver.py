"""A webhook receiver of the test's own, on loopback."""

import queue
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Receiver(ThreadingHTTPServer):
    """Answers with the given statuses in turn, and then with 204. A status of None hangs."""

    def __init__(self, *statuses):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.statuses, self.received, self.closing = (
            list(statuses),
            queue.Queue(),
            threading.Event(),
        )
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.received.put(
            (self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers))
        )
        status = server.statuses.pop(0) if server.statuses else 204
        if status is None:
            server.closing.wait(60)
            return
        self.send_response(status)
        self.send_header("Location", server.url)
        self.end_headers()

    def log_message(self, *_):
        pass

"""A web server on loopback that can misbehave in the ways that real ones do."""

import base64
import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site, name = self.server, unquote(self.path)[1:]
        site.requests.append((name, self.headers))
        site.on_request()
        wanted = site.login and f"Basic {base64.b64encode(site.login.encode()).decode()}"
        if site.failures:
            return self.answer(site.failures.pop())
        if wanted and self.headers["Authorization"] != wanted:
            return self.answer(401, {"WWW-Authenticate": 'Basic realm="data"'})
        if site.redirect:
            return self.answer(302, {"Location": site.redirect + self.path})
        self.send_file(site.files.get(name))

    def send_file(self, content):
        site = self.server
        if content is None:
            return self.answer(404)
        tag = site.tag or f'"{hashlib.md5(content).hexdigest()}"'
        headers = site.headers | ({"ETag": tag} if site.has_tags else {})
        if self.headers["Range"] and (
            self.headers["If-Range"] in (None, tag) or site.ignores_if_range
        ):
            start = int(self.headers["Range"][6:-1])
            if start >= len(content):
                return self.answer(416)
            part = {"Content-Range": f"bytes {start}-{len(content) - 1}/{len(content)}"}
            return self.answer(206, headers | part, content[start:])
        self.answer(200, headers, content)

    def answer(self, status, headers=None, body=b""):
        self.send_response(status)
        for item in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(*item)
        self.end_headers()
        body = body[: self.server.drops_after]
        self.server.sent += len(body)
        with suppress(ConnectionError):
            self.wfile.write(body)

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    login = redirect = drops_after = tag = None
    has_tags, ignores_if_range, sent = True, False, 0

    def __init__(self, context=None, handler=Handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.files, self.headers, self.requests, self.failures = {}, {}, [], []
        self.on_request = lambda: None
        self.url = f"{'https' if context else 'http'}://127.0.0.1:{self.server_port}"
        if context:
            self.socket = context.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

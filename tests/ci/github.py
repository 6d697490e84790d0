"""A stand-in for GitHub's API of comments, on localhost, which fails and throttles on request."""

import json
import re
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

BOT = {"login": "github-actions[bot]"}
TOKEN = "job-token"
REPOSITORY = "acme/shop"
ISSUES = f"/api/v3/repos/{REPOSITORY}/issues"
LONGEST_COMMENT = 65_536


class Fault(NamedTuple):
    """A fault answers the next request of a method. A status of 0 drops the connection."""

    method: str
    status: int
    headers: dict | None = None
    message: str = "Failed"
    takes_effect: bool = False


class GitHub(HTTPServer):
    """It holds the `comments` of pull request 1, and the `requests` that it got."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.comments, self.faults, self.requests, self.credentials = [], [], [], []

    def add(self, body, user=BOT):
        number = max((each["id"] for each in self.comments), default=0) + 1
        self.comments.append({"id": number, "user": user, "body": body})
        return self.comments[-1]

    def bodies(self):
        return [each["body"] for each in self.comments if each["user"] == BOT]

    def serve(self, method, url, content):
        if len(content.get("body", "")) > LONGEST_COMMENT:
            return 422, {"message": "Body is too long"}
        if (method, url.path) == ("GET", f"{ISSUES}/1/comments"):
            query = {"per_page": ["30"], "page": ["1"]} | parse_qs(url.query)
            size, page = min(int(query["per_page"][0]), 100), int(query["page"][0])
            return 200, self.comments[size * (page - 1) : size * page]
        if (method, url.path) == ("POST", f"{ISSUES}/1/comments"):
            return 201, self.add(content["body"])
        if method == "PATCH" and (found := re.fullmatch(rf"{ISSUES}/comments/(\d+)", url.path)):
            for comment in self.comments:
                if comment["id"] == int(found[1]):
                    comment.update(content)
                    return 200, comment
        return 404, {"message": "Not Found"}


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        github, method = self.server, self.command
        content = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        github.requests.append(method)
        github.credentials.append(self.headers["Authorization"])
        if self.headers["Authorization"] != f"Bearer {TOKEN}":
            return self.send(401, {"message": "Bad credentials"}, {"WWW-Authenticate": "Basic"})
        fault = next((each for each in github.faults if each.method == method), None)
        if fault is None:
            return self.send(*github.serve(method, urlsplit(self.path), content))
        github.faults.remove(fault)
        if fault.takes_effect:
            github.serve(method, urlsplit(self.path), content)
        if fault.status:
            self.send(fault.status, {"message": fault.message}, fault.headers)

    do_GET = do_POST = do_PATCH = answer

    def send(self, status, content, headers=None):
        data = json.dumps(content).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(data), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass

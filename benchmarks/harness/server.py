"""`sprpss serve` in a process of its own, on a free port of the loopback address."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from typing import Any, NamedTuple

import psutil

from sprpss.basics.errors import SolverError

HOST = "127.0.0.1"
JSON = {"Content-Type": "application/json"}


class Server(NamedTuple):
    port: int
    process: Any

    def connection(self) -> HTTPConnection:
        return HTTPConnection(HOST, self.port, timeout=300)

    def call(self, path: str, content: Any = None, headers: Mapping[str, str] | None = None) -> tuple[int, Any]:
        """The status and the JSON of the answer to a GET, or with `content` to a POST."""
        with closing(self.connection()) as connection:
            body = content if isinstance(content, bytes | None) else json.dumps(content).encode()
            connection.request("GET" if body is None else "POST", path, body, {**JSON, **(headers or {})})
            answer = connection.getresponse()
            return answer.status, json.load(answer)

    def workers(self) -> list[Any]:
        return list(self.process.children())

    def resident_mib(self) -> float:
        return float(sum(process.memory_info().rss for process in (self.process, *self.workers())) / 2**20)


@contextmanager
def serving(*flags: str, environment: Mapping[str, str] | None = None, folder: str | None = None) -> Iterator[Server]:
    command = [sys.executable, "-m", "sprpss", "serve", "--host", HOST, "--port", "0", *flags]
    variables = {**os.environ, "SPRPSS_TOKEN": "", **(environment or {})}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables, cwd=folder) as process:
        try:
            assert process.stdout is not None
            if not (address := re.search(rf"http://{HOST}:(\d+)", process.stdout.readline())):
                raise SolverError("the server did not start")
            yield Server(int(address[1]), psutil.Process(process.pid))
        finally:
            process.terminate()

"""The server under load, on SQLite and on PostgreSQL."""

import asyncio
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fastapi import FastAPI, Response

import fatiguedb as fdb
from benchmarks.timing import Ratio
from fatiguedb.spec.running import AddToken
from fatiguedb.web.app import create_app
from fatiguedb.workflows.tokens import add_token
from tests.postgres import Server

CLIENTS, SECONDS, ROUNDS = 32, 60, 5
MATERIAL = "/api/v1/materials/man-ten"
READS = (MATERIAL, "/api/v1/materials?text=4142", "/api/v1/history/rqc-100")


def with_an_empty_route() -> FastAPI:
    """It stands in front of the access checks too, so that their cost counts against a read."""
    app = create_app()

    async def empty_or_not(scope, receive, send) -> None:
        await (bare if scope.get("path") == "/empty" else app)(scope, receive, send)

    async def empty() -> Response:
        return Response()

    bare = FastAPI()
    bare.add_api_route("/empty", empty)
    return empty_or_not


class Client:
    """One kept-alive connection. A library's client would cost more than the server does."""

    def __init__(self, port: int, token: str) -> None:
        self.port, self.token, self.streams = port, token, None

    async def ask(self, path: str, options: dict | None = None) -> tuple[int, bytes]:
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        (reader, writer), body = self.streams, json.dumps(options) if options else ""
        writer.write(
            f"{'POST' if options else 'GET'} {path} HTTP/1.1\r\nHost: localhost\r\n"
            f"Authorization: Bearer {self.token}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        head = await reader.readuntil(b"\r\n\r\n")
        length = int(head.partition(b"content-length: ")[2].partition(b"\r")[0])
        return int(head[9:12]), await reader.readexactly(length)


def crowd(port: int, token: str, seconds: float, request) -> Counter:
    """The statuses that the clients got. `request` takes a client and the request's number."""
    statuses = Counter()

    async def one(first: int) -> None:
        client, number = Client(port, token), first * 1_000_003
        while time.monotonic() < end:
            number += 1
            statuses[(await request(client, number))[0]] += 1
        client.streams[1].close()

    async def everyone() -> None:
        await asyncio.gather(*map(one, range(CLIENTS)))

    end = time.monotonic() + seconds
    asyncio.run(everyone())
    return statuses


@contextmanager
def serving(location: str) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = f"-m uvicorn --factory {__name__}:with_an_empty_route --log-level error --port {port}"
    environment = os.environ | {"FATIGUEDB_DB": location}
    with subprocess.Popen([sys.executable, *command.split()], env=environment) as server:
        try:
            while server.poll() is None and not _is_listening(port):
                time.sleep(0.2)
            yield port
        finally:
            server.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def under_load(name: str, location: str) -> Iterator[Ratio]:
    catalogue, lives, materials = fdb.open_catalogue(location), [], []
    token = add_token(catalogue, AddToken(name="load", role="editor")).token

    async def mixed(client: Client, number: int) -> tuple[int, bytes]:
        if number % 10:
            return await client.ask(READS[number % len(READS)])
        amplitude, key = 500 + number / 1e6, f"lot-{number}"
        if number % 20:
            status, body = await client.ask("/api/v1/materials", {"key": key})
            materials.extend([key] * (status == 200))
        else:
            options = {"material": "aisi-4340", "amplitude": amplitude}
            status, body = await client.ask("/api/v1/life/stress", options)
            lives.extend([(json.loads(body).get("id"), amplitude)] * (status == 200))
        return status, body

    def rate(path: str) -> int:
        statuses = crowd(port, token, 2, lambda client, _: client.ask(path))
        assert [*statuses] == [200], statuses
        return statuses[200]

    with serving(location) as port:
        statuses = crowd(port, token, SECONDS, mixed)
        shares = [rate(MATERIAL) / rate("/empty") for _ in range(ROUNDS)]
    keys = {each.key for each in fdb.list_materials(catalogue).materials}
    kept = len(keys & set(materials)) + sum(
        fdb.trace(catalogue, id).prediction["loading"]["amplitude"] == amplitude
        for id, amplitude in lives
    )
    asked, written = statuses.total(), len(lives) + len(materials)
    done = statuses[200] / asked
    yield Ratio(f"{name}: share of {asked:,} requests that succeeded", [done], at_least=1)
    yield Ratio(f"{name}: share of {written:,} writes that are there", [kept / written], at_least=1)
    yield Ratio(f"{name}: reads of a material over an empty route", shares, at_least=0.2)


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        yield from under_load("Serving SQLite", str(Path(folder, "catalogue.sqlite")))
    postgres = Server()
    try:
        yield from under_load("Serving PostgreSQL", postgres.url(postgres.create()))
    finally:
        postgres.remove()

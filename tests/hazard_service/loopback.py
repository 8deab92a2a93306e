"""A stand-in for Natural Resources Canada's service, on this machine.

Every point gets the curve of one saved reply, scaled by `factor`, so that a curve on the wrong dam shows.
"""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

_POINT = re.compile(
    r"(\w+): (NBC2020|NBC2025)\(latitude: (-?[\d.]+), longitude: (-?[\d.]+)\) \{ "
    r"(?:(siteDesignationsXv)\(vs30: [\d.]+|(siteDesignationsXs)\(siteClass: [A-E]), poe50: (\[[\d., ]+\])\) "
    r"\{ ([\w ]+) \} \}"
)


def factor(latitude, longitude):
    return round((latitude - 40) / 10 - longitude / 1000, 6)


class Loopback(ThreadingHTTPServer):
    """`script` holds a function for each of the next requests; it takes the `Exchange`, and answers it."""

    def __init__(self, saved_reply):
        super().__init__(("127.0.0.1", 0), Exchange)
        self.records = json.loads(saved_reply.read_text())["data"]["NBC2025"]["v"]
        self.url = f"http://127.0.0.1:{self.server_port}/graphql"
        self.seen = []
        self.script = []
        self.otherwise = Exchange.answer
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def batches(self):
        return [exchange.points for exchange in self.seen]

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """The client hangs up on slow answers."""


class Exchange(BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        self.query = json.loads(self.body)["query"]
        self.asked = _POINT.findall(self.query)
        self.points = [(float(found[2]), float(found[3])) for found in self.asked]
        self.server.seen.append(self)
        if _POINT.sub("", self.query).split() != ["{", "}"] or len(self.asked) > 25:
            self.send({"errors": [{"message": "Syntax Error"}]}, 400)
        else:
            (self.server.script.pop(0) if self.server.script else self.server.otherwise)(self)

    def do_GET(self):
        self.server.seen.append(self)
        self.send(b"", 405)

    def data(self):
        """South of 49° in the west is the United States, which gets null."""
        data = {}
        for (alias, _, _, _, by_vs30, by_class, percents, fields), point in zip(
            self.asked, self.points, strict=True
        ):
            records = [
                {field: (record | {"pga": record["pga"] * factor(*point)})[field] for field in fields.split()}
                for record in self.server.records
                if record["poe50"] in json.loads(percents)
            ]
            abroad = point[0] < 49 and -123 < point[1] < -96
            data[alias] = None if abroad else {by_vs30 or by_class: records}
        return data

    def answer(self):
        self.send({"data": self.data()})

    def hang(self):
        self.server.closing.wait(60)

    def send(self, content, status=200, headers=()):
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass

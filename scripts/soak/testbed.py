"""A cluster on one Linux machine, with each node in a network namespace of its own. Nothing touches the machine's network."""

import collections
import json
import os
import pathlib
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Collection
from typing import Any

SCRIPTS = pathlib.Path(__file__).resolve().parent.parent
NOBODYS_HARDWARE_ADDRESS = "02:00:00:00:00:01"


def run(*command: object, **options: Any) -> str:
    words = [str(word) for word in command]
    return str(subprocess.run(words, check=True, text=True, stdout=subprocess.PIPE, **options).stdout)


class Network:
    """Hosts on one bridge. A cut drops packets silently, as a failed switch would."""

    def __init__(self, hosts: list[str]) -> None:
        self.addresses = {host: f"10.77.0.{number}" for number, host in enumerate(hosts, 1)}
        self._made: list[str] = []
        self._cuts: collections.Counter[tuple[str, str]] = collections.Counter()
        self._lock = threading.Lock()

    def namespace(self, host: str) -> str:
        return f"starfit-{os.getpid()}-{host}"

    def within(self, host: str) -> list[str]:
        return ["ip", "netns", "exec", self.namespace(host)]

    def open(self) -> None:
        for host in ["switch", *self.addresses]:
            run("ip", "netns", "add", self.namespace(host))
            self._made.append(host)
        self._ip("switch", "link add name bridge0 up type bridge")
        for host, address in self.addresses.items():
            self._ip("switch", f"link add name to-{host} up master bridge0 type veth peer name eth0 netns {self.namespace(host)}")
            for step in [f"address add {address}/24 dev eth0", "link set eth0 up", "link set lo up"]:
                self._ip(host, step)

    def close(self) -> None:
        for host in self._made:
            run("ip", "netns", "delete", self.namespace(host))

    def cut(self, these: Collection[str], those: Collection[str], change: int = 1) -> None:
        """Parts two groups of hosts; a change of -1 undoes that. Cuts may overlap."""
        with self._lock:
            for host, peer in [pair for a in these for b in those if a != b for pair in [(a, b), (b, a)]]:
                self._cuts[host, peer] += change
                entry = f"{self.addresses[peer]} dev eth0"
                if self._cuts[host, peer] > 0:
                    self._ip(host, f"neighbour replace {entry} lladdr {NOBODYS_HARDWARE_ADDRESS} nud permanent")
                else:
                    self._ip(host, f"neighbour delete {entry}")

    def _ip(self, host: str, words: str) -> None:
        run("ip", "-n", self.namespace(host), *words.split())


class Service:
    """A process that is started again a second after it ends, as under a restart policy."""

    def __init__(self, command: list[str], log: pathlib.Path, environment: dict[str, str] | None = None) -> None:
        self.log = log
        self.own_exits = 0
        self._command = command
        self._environment = environment
        self._process: subprocess.Popen[bytes]
        self._was_told = False
        self._stopping = threading.Event()
        self._started = threading.Event()
        self.may_start = threading.Event()
        self.may_start.set()
        self._thread = threading.Thread(target=self._keep_up)
        self._thread.start()
        self._started.wait()

    def send(self, number: int) -> None:
        self._was_told |= number not in (signal.SIGSTOP, signal.SIGCONT)
        self._process.send_signal(number)

    def stop(self, number: int = signal.SIGKILL) -> None:
        self._stopping.set()
        self.may_start.set()
        while self._thread.is_alive():
            self.send(number)
            self._thread.join(1)

    def events(self, name: str) -> list[dict[str, Any]]:
        lines = self.log.read_text().splitlines()
        return [event for event in (json.loads(line) for line in lines if line.endswith("}")) if event["event"] == name]

    def _keep_up(self) -> None:
        with open(self.log, "ab") as output:
            while self.may_start.wait() and not self._stopping.is_set():
                self._was_told = False
                self._process = subprocess.Popen(self._command, stdout=output, stderr=output, env=self._environment, cwd="/")
                self._started.set()
                self._process.wait()
                self.own_exits += not self._was_told
                self._stopping.wait(1)


class Testbed:
    """PostgreSQL, two coordinators and three workers, with certificates and a token, and a host for clients."""

    COORDINATORS = ["c1", "c2"]
    WORKERS = ["w1", "w2", "w3"]

    def __init__(self, starfit: str, threads: int) -> None:
        self.starfit = starfit
        self.threads = threads
        self.folder = pathlib.Path(tempfile.mkdtemp(prefix="starfit-soak.", dir="/tmp"))
        self.network = Network(["db", *self.COORDINATORS, *self.WORKERS, "client"])
        self.services: dict[str, Service] = {}
        self.environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")} | {
            "STARFIT_DB": f"postgres://starfit@{self.network.addresses['db']}/postgres",
            "STARFIT_TLS": str(self.folder / "tls"),
            "STARFIT_TOKEN": os.urandom(16).hex(),
            "STARFIT_SERVER": ",".join(f"https://{self.network.addresses[host]}:8080" for host in self.COORDINATORS),
            "SSL_CERT_FILE": str(self.folder / "tls" / "ca.crt"),
        }
        self._programs = ""

    def open(self) -> None:
        self.network.open()
        self.start_database()
        hosts = [word for host in self.COORDINATORS for word in ["--host", self.network.addresses[host]]]
        run(self.starfit, "certificates", self.folder / "tls", *hosts)
        for host in self.COORDINATORS:
            self._start(host, "coordinator", "--listen", "https://0.0.0.0:8080", "--cluster", "0.0.0.0:4053")
        for host in self.WORKERS:
            join = f"{self.network.addresses['c1']}:4053"
            self._start(host, "worker", "--join", join, "--name", host, "--threads", str(self.threads), "--memory", "1G")

    def start_database(self) -> None:
        setup = 'source postgres.sh && postgres_start "$0" && postgres_stop && echo "$postgres_bin" "$postgres_user"'
        self._programs, user = run("bash", "-c", setup, self.folder, cwd=SCRIPTS).split()
        data = self.folder / "postgres" / "data"
        with open(data / "pg_hba.conf", "a") as rules:
            rules.write("host all all samenet trust\n")
        server = ["setpriv", "--reuid", user, f"{self._programs}/postgres", "-D", str(data), "-c", "listen_addresses=*"]
        self.services["db"] = Service(self.network.within("db") + server, self.folder / "db.log")

    def close(self, keep_logs: bool) -> None:
        for host, service in reversed(self.services.items()):
            service.stop(signal.SIGQUIT if host == "db" else signal.SIGKILL)
        self.network.close()
        shutil.rmtree(self.folder / "postgres" if keep_logs else self.folder, ignore_errors=True)

    def query(self, sql: str) -> str | None:
        """Asks through the server's socket, which no cut reaches. None while the server is down."""
        command = [f"{self._programs}/psql", "-XAt", "-h", self.folder / "postgres", "-p", "5432", "-U", "starfit", "postgres"]
        try:
            return run(*command, "-c", sql, stderr=subprocess.DEVNULL).strip()
        except subprocess.CalledProcessError:
            return None

    def leader(self) -> str:
        address = self.query("SELECT address FROM starfit.leader") or ""
        return next((host for host in self.COORDINATORS if address.startswith(self.network.addresses[host] + ":")), "c1")

    def workers_present(self) -> int:
        fresh = "term IS NOT NULL AND renewed_at > now() - interval '3s'"
        return int(self.query(f"SELECT json_array_length(workers) FROM starfit.leader WHERE {fresh}") or 0)

    def count(self, event: str) -> int:
        return sum(len(service.events(event)) for host, service in self.services.items() if host != "db")

    def _start(self, host: str, *arguments: str) -> None:
        command = self.network.within(host) + [self.starfit, *arguments, "--log-format", "json"]
        self.services[host] = Service(command, self.folder / f"{host}.log", self.environment)

"""What can go wrong. A fault is a generator: it strikes, yields while it lasts, and then heals."""

import signal
from collections.abc import Collection, Iterator

from testbed import Network, Service, Testbed


def end(service: Service, number: int) -> Iterator[None]:
    service.may_start.clear()
    service.send(number)
    yield
    service.may_start.set()


def freeze(service: Service) -> Iterator[None]:
    service.send(signal.SIGSTOP)
    yield
    service.send(signal.SIGCONT)


def part(network: Network, these: Collection[str], those: Collection[str]) -> Iterator[None]:
    network.cut(these, those)
    yield
    network.cut(these, those, change=-1)


def catalogue(bed: Testbed, worker: str) -> dict[str, Iterator[None]]:
    """The faults by name, aimed at the given worker and at the coordinator that leads now."""
    leader, services, network = bed.leader(), bed.services, bed.network
    return {
        "kill a worker": end(services[worker], signal.SIGKILL),
        "drain a worker": end(services[worker], signal.SIGTERM),
        "freeze a worker": freeze(services[worker]),
        "kill the leader": end(services[leader], signal.SIGKILL),
        "stop the leader": end(services[leader], signal.SIGTERM),
        "freeze the leader": freeze(services[leader]),
        "restart the database": end(services["db"], signal.SIGINT),
        "crash the database": end(services["db"], signal.SIGQUIT),
        "cut off a worker": part(network, [worker], network.addresses),
        "cut off the leader": part(network, [leader], network.addresses),
        "cut off the database": part(network, ["db"], network.addresses),
        "part a worker from the other workers": part(network, [worker], bed.WORKERS),
        "part a worker from the database": part(network, [worker], ["db"]),
        "part the leader from the workers": part(network, [leader], bed.WORKERS),
        "part the leader from the database": part(network, [leader], ["db"]),
    }

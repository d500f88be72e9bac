"""The addresses at which the teacher, and the class, can reach a server."""

import ipaddress
import socket

import psutil

_EVERYWHERE = ("0.0.0.0", "::")


def is_local(host: str) -> bool:
    """Say whether an address with this host works only on the server's own computer."""
    return host in ("localhost", "::1", *_EVERYWHERE) or host.startswith("127.")


def own_address(host: str, port: int) -> str:
    return _address("localhost" if host in _EVERYWHERE else host, port)


def class_addresses(host: str, port: int) -> tuple[str, ...]:
    """Return where other computers can reach a server that listens on `host`."""
    if host not in _EVERYWHERE:
        return () if is_local(host) else (_address(host, port),)
    has_ipv4 = host == "0.0.0.0" or socket.has_dualstack_ipv6()
    names = _network_addresses(socket.AF_INET) if has_ipv4 else []
    if host == "::" and not names:
        names = _network_addresses(socket.AF_INET6)
    return tuple(_address(each, port) for each in names)


def _address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _network_addresses(family: int) -> list[str]:
    found = (each for interface in psutil.net_if_addrs().values() for each in interface)
    addresses = [ipaddress.ip_address(each.address) for each in found if each.family == family]
    return [str(each) for each in addresses if not (each.is_loopback or each.is_link_local)]

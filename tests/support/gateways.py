"""What operators put between the parts, each on loopback: PgBouncer, nginx, and TLS for Redis."""

import contextlib
import os
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

from baravard.embedded import free_port
from tests.support.servers import eventually, program, start_server


@contextlib.contextmanager
def pgbouncer(database_url):
    """The URL of a database through PgBouncer, which pools transactions over two connections."""
    address, port = urlsplit(database_url), free_port()
    settings = f"""\
[databases]
* = host=127.0.0.1 port={address.port} user={address.username}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
"""
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.NamedTemporaryFile("w", suffix=".ini") as file:
        Path(file.name).write_text(settings)
        os.chmod(file.name, 0o644)
        with _running([program("pgbouncer"), file.name], port, user=user):
            yield database_url.replace(f":{address.port}/", f":{port}/")


@contextlib.contextmanager
def nginx(locations):
    """The URL of an nginx that has these `location` blocks, and otherwise its defaults."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        Path(folder, "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}} "
            f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
        )
        with _running([program("nginx"), "-e", "stderr", "-c", f"{folder}/nginx.conf"], port):
            yield f"http://127.0.0.1:{port}"


@contextlib.contextmanager
def redis_with_tls(folder):
    """The port of a Redis that speaks only TLS, and its self-signed certificate for 127.0.0.1."""
    port, key, certificate = free_port(), folder / "key.pem", folder / "certificate.pem"
    subprocess.run(
        [
            *(program("openssl"), "req", "-x509", "-nodes", "-days", "1", "-subj", "/CN=test"),
            *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"),
            *("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate),
        ],
        check=True,
        capture_output=True,
    )
    command = [
        *(program("redis-server"), "--port", "0", "--bind", "127.0.0.1", "--save", ""),
        *("--tls-port", str(port), "--tls-auth-clients", "no"),
        *("--tls-cert-file", certificate, "--tls-key-file", key),
    ]
    with _running(command, port):
        yield port, certificate


@contextlib.contextmanager
def _running(command, port, **options):
    process = start_server(command, **options)
    try:
        eventually(lambda: _is_listening(port) or process.poll() is not None)
        assert process.poll() is None, f"{command[0]} did not start"
        yield
    finally:
        process.kill()
        process.wait()


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0

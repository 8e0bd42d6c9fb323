"""The server's second port, which only a network namespace of our own makes safe to test."""

import os
import socket

import pytest

from sandbox import Sandbox, raise_loopback

GRPC = ("127.0.0.1", 4317)


def takes_grpc_port(folder, *arguments):
    """Gives whether something listens there, and what the server said as it started."""
    said = ""
    command = [os.path.abspath(os.environ["SEALTRAIL_TEST_BINARY"]), "serve", *arguments]
    with Sandbox(folder).start(command) as server:
        for line in server.stderr:
            said += line
            if line.startswith("Listening on "):
                with socket.socket() as probe:
                    return probe.connect_ex(GRPC) == 0, said
    pytest.fail(said)


@pytest.fixture(autouse=True)
def isolated():
    raise_loopback()


def test_it_comes_with_the_default_address(tmp_path):
    listens, said = takes_grpc_port(tmp_path)
    assert listens and "Also on 127.0.0.1:4317" in said


def test_another_address_has_none(tmp_path):
    assert not takes_grpc_port(tmp_path, "--listen", "4400")[0]


def test_the_configuration_turns_it_off(tmp_path):
    (tmp_path / "config.toml").write_text("[server]\ntake_grpc_port = false\n")
    assert not takes_grpc_port(tmp_path, "--config", tmp_path / "config.toml")[0]


def test_the_server_starts_and_says_so_when_it_is_taken(tmp_path):
    with socket.create_server(GRPC):
        _, said = takes_grpc_port(tmp_path)
    assert "Not listening on 127.0.0.1:4317" in said and "Also on" not in said

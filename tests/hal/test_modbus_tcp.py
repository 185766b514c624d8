import random
import socket
import socketserver
import threading
from contextlib import suppress

import pytest

from hal.modbus.link import LinkError, Unreachable
from hal.modbus.tcp import TcpLink
from tests.programs import HOST, free_port


def frame(request, body):
    return request[:4] + (len(body) + 1).to_bytes(2) + request[6:7] + body


def register(request, value):
    return frame(request, b"\x04\x02" + value.to_bytes(2))


@pytest.fixture
def device():
    """`device(*answers)` gives a link to a device that makes each answer, in turn, of a request's bytes."""
    waiting, links = [], []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with suppress(OSError):
                while (request := self.request.recv(300)) and (reply := waiting.pop(0)(request)):
                    for byte in reply:
                        self.request.sendall(bytes([byte]))

    def connect(*answers, timeout_ms=10_000):
        waiting.extend(answers)
        links.append(TcpLink(*server.server_address, 1, timeout_ms))
        return links[-1]

    with socketserver.ThreadingTCPServer((HOST, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield connect
        for link in links:
            link.close()
        server.shutdown()


def test_a_reply_may_come_a_byte_at_a_time(device):
    link = device(lambda request: frame(request, b"\x02\x02\x05\x01"))
    assert link.read("discrete", 0, 9) == [1, 0, 1, 0, 0, 0, 0, 0, 1]


def test_a_late_reply_is_never_taken_for_the_next(device):
    asked_again, sent = threading.Event(), threading.Event()

    def late(request):
        asked_again.wait(30)
        sent.set()
        return register(request, 1)

    def prompt(request):
        asked_again.set()
        sent.wait(30)
        return register(request, 2)

    link = device(late, prompt, timeout_ms=1000)
    with pytest.raises(LinkError, match="no valid reply"):
        link.read("input", 0, 1)
    assert link.read("input", 0, 1) == [2]


def test_a_reply_to_another_transaction_is_passed_over(device):
    link = device(lambda request: register(b"\x77\x77" + request[2:], 1) + register(request, 2))
    assert link.read("input", 0, 1) == [2]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"\x84\x02", "illegal address"),
        (b"\x04\x04\0\1\0\2", "wrong length"),
        (b"\x03\x02\0\1", "another request"),
        (None, "connection was lost"),
    ],
)
def test_a_bad_reply_is_an_error_and_the_next_read_works(device, body, cause):
    link = device(lambda request: body and frame(request, body), lambda request: register(request, 7))
    with pytest.raises(LinkError, match=cause):
        link.read("input", 0, 1)
    assert link.read("input", 0, 1) == [7]


def test_only_a_write_reply_confirms_a_write(device):
    with pytest.raises(LinkError, match="another request"):
        device(lambda request: register(request, 1)).write_coils(0, [False])


@pytest.mark.parametrize(
    ("write", "echo"),
    [
        (lambda link: link.write_coils(4, [False, False]), b"\x0f\0\5\0\2"),
        (lambda link: link.write_coils(4, [False, False]), b"\x0f\0\4\0\1"),
        (lambda link: link.write_register(4, 500), b"\x06\0\5\x01\xf4"),
    ],
    ids=["other coils", "fewer coils", "another register"],
)
def test_the_echo_of_another_write_confirms_nothing(device, write, echo):
    link = device(lambda request: frame(request, echo), lambda request: frame(request, request[7:12]))
    with pytest.raises(LinkError, match="another request"):
        write(link)
    write(link)


def test_noise_of_any_function_code_raises_only_link_errors(device):
    chance = random.Random(0)
    bodies = [bytes([code]) + chance.randbytes(size) for code in [*range(5, 45), 0x80, 0xFF] for size in (1, 2, 9)]
    link = device(*(lambda request, body=body: frame(request, body) for body in bodies))
    for _ in bodies:
        with pytest.raises(LinkError):
            link.read("input", 0, 1)


def test_a_closed_port_is_unreachable():
    with pytest.raises(Unreachable, match="cannot connect"):
        TcpLink(HOST, free_port(), 1, 1000).read("input", 0, 1)

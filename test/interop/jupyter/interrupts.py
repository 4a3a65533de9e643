"""Interrupts cells through jupyter_client, and prints what happened as JSON. Usage: interrupts.py tcp|ipc disabled|required"""

import json
import signal
import sys

import zmq
from jupyter_client import KernelManager
from zmq.utils.monitor import recv_monitor_message

TIMEOUT = 120
STUCK = ["while (true) {}", "await null; while (true) {}", "await new Promise(() => {})"]


def result_of(client, code, **options):
    results = []

    def collect(message):
        if message["msg_type"] == "execute_result":
            results.append(message["content"]["data"]["text/plain"])

    client.execute_interactive(code, output_hook=collect, timeout=TIMEOUT, **options)
    return results


def interrupted(client, code, interrupt):
    client.execute(f'count++; console.log("go"); {code}')
    while client.get_iopub_msg(timeout=TIMEOUT)["msg_type"] != "stream":
        pass
    interrupt()
    return client.get_shell_msg(timeout=TIMEOUT)["content"]["ename"]


def answers_in_plain_text(manager):
    """Whether a peer with no key gets through the heartbeat socket's handshake."""
    with zmq.Context() as context, context.socket(zmq.REQ) as socket:
        socket.linger = 0
        outcomes = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL | zmq.EVENT_DISCONNECTED
        with socket.get_monitor_socket(outcomes) as monitor:
            socket.connect(manager._make_url("hb"))
            return recv_monitor_message(monitor)["event"] == zmq.EVENT_HANDSHAKE_SUCCEEDED


manager = KernelManager(kernel_name="seicento", transport=sys.argv[1], transport_encryption=sys.argv[2])
manager.start_kernel()
process = manager.provisioner.process
client = manager.client()
try:
    client.start_channels()
    client.wait_for_ready(timeout=TIMEOUT)
    result_of(client, "let count = 0")
    interrupts = [manager.interrupt_kernel, lambda: manager.signal_kernel(signal.SIGINT)]
    report = {
        "errors": [interrupted(client, code, interrupt) for interrupt in interrupts for code in STUCK],
        "plain": answers_in_plain_text(manager),
        "count": result_of(client, "count"),
        "typed": result_of(client, 'Number(input("?"))', allow_stdin=True, stdin_hook=lambda _: client.input("42")),
    }
finally:
    client.stop_channels()
    manager.shutdown_kernel()
print(json.dumps({**report, "exit": process.wait()}))

"""Times one thing about the kernel that a command starts: kernel.py info|first|early|late CELL COMMAND..."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from socket import socket as Socket

import zmq
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session


def is_free(port):
    with Socket() as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
        return True


what, cell, *command = sys.argv[1:]
folder = tempfile.TemporaryDirectory()
# Below the ports that Linux gives to outgoing connections, or our rapid retries would sometimes take one.
chosen = dict(zip(("shell_port", "iopub_port", "stdin_port", "control_port", "hb_port"), filter(is_free, range(20_000, 32_000))))
file, ports = write_connection_file(os.path.join(folder.name, "kernel.json"), ip="127.0.0.1", key=os.urandom(16).hex().encode(), **chosen)
session = Session(key=ports["key"].encode())
context = zmq.Context()
# By default a socket would retry only every 100 ms, which is most of what is being measured.
context.setsockopt(zmq.RECONNECT_IVL, 2)
context.setsockopt(zmq.LINGER, 0)
context.setsockopt(zmq.RCVTIMEO, 60_000)
shell, iopub = context.socket(zmq.DEALER), context.socket(zmq.SUB)
iopub.subscribe(b"")
for socket, port in (shell, ports["shell_port"]), (iopub, ports["iopub_port"]):
    socket.connect(f"tcp://127.0.0.1:{port}")


def execute(number):
    """Runs the cell with N replaced, and gives what it showed and how long that took."""
    before = time.perf_counter()
    request = session.send(shell, "execute_request", {"code": cell.replace("N", str(number)), "silent": False})
    shown = ""
    while True:
        message = session.recv(iopub, mode=0)[1]
        content = message["content"]
        if message["parent_header"].get("msg_id") != request["msg_id"]:
            continue
        shown += content.get("text", "") + content.get("data", {}).get("text/plain", "")
        if content.get("execution_state") == "idle":
            session.recv(shell, mode=0)
            return shown.strip(), time.perf_counter() - before


started = time.perf_counter()
argv = [part.replace("{connection_file}", file) for part in command]
kernel = subprocess.Popen(argv, cwd=folder.name, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env={**os.environ, "NO_COLOR": "1"})
try:
    session.send(shell, "kernel_info_request", {})
    answer = session.recv(shell, mode=0)[1]["msg_type"]
    took = time.perf_counter() - started
    if what != "info":
        answer = execute(0)[0]
        took = time.perf_counter() - started
    if what in ("early", "late"):
        runs = [execute(number) for number in range(1, 511 if what == "late" else 31)][-20:]
        answer, took = runs[-1][0], statistics.median(seconds for _, seconds in runs)
    print(f"{answer}\ntook {took * 1000}")
finally:
    kernel.kill()
    kernel.wait()

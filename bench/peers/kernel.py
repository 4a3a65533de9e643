"""Times one thing about the kernel that a command starts: kernel.py info|first|early|late CELL COMMAND..."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import zmq
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session

what, cell, *command = sys.argv[1:]
folder = tempfile.TemporaryDirectory()
file, ports = write_connection_file(os.path.join(folder.name, "kernel.json"), ip="127.0.0.1", key=os.urandom(16).hex().encode())
session = Session(key=ports["key"].encode())
context = zmq.Context()
# By default a socket would retry only every 100 ms, which is most of what is being measured.
context.setsockopt(zmq.RECONNECT_IVL, 2)
context.setsockopt(zmq.LINGER, 0)
context.setsockopt(zmq.RCVTIMEO, 20_000)
shell, iopub = context.socket(zmq.DEALER), context.socket(zmq.SUB)
iopub.subscribe(b"")
for socket, port in (shell, ports["shell_port"]), (iopub, ports["iopub_port"]):
    socket.connect(f"tcp://127.0.0.1:{port}")


def receive(socket):
    message = session.recv(socket, mode=0)[1]
    if message is None:
        sys.exit(f"No answer from {' '.join(command)}")
    return message


def execute(number):
    """Runs the cell with N replaced, and gives what it showed and how long that took."""
    before = time.perf_counter()
    request = session.send(shell, "execute_request", {"code": cell.replace("N", str(number)), "silent": False})
    shown = ""
    while True:
        message = receive(iopub)
        content = message["content"]
        if message["parent_header"].get("msg_id") != request["msg_id"]:
            continue
        shown += content.get("text", "") + content.get("data", {}).get("text/plain", "")
        if content.get("execution_state") == "idle":
            receive(shell)
            return shown.strip(), time.perf_counter() - before


started = time.perf_counter()
argv = [part.replace("{connection_file}", file) for part in command]
kernel = subprocess.Popen(argv, cwd=folder.name, stdout=subprocess.DEVNULL, env={**os.environ, "NO_COLOR": "1"})
try:
    session.send(shell, "kernel_info_request", {})
    answer = receive(shell)["msg_type"]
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

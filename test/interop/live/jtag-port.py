"""The least JTAG debug port that lets OpenOCD serve gdb, for its remote_bitbang adapter. It prints its port, on loopback."""
import socket

# The state that follows each of the test access port's states, when TMS is 0 and when it is 1.
NEXT = {"reset": ("idle", "reset"), "idle": ("idle", "select-dr")}
for register, beyond in (("dr", "select-ir"), ("ir", "reset")):
    for state, (low, high) in {
        "capture": ("shift", "exit1"),
        "shift": ("shift", "exit1"),
        "exit1": ("pause", "update"),
        "pause": ("pause", "exit2"),
        "exit2": ("shift", "update"),
    }.items():
        NEXT[f"{state}-{register}"] = (f"{low}-{register}", f"{high}-{register}")
    NEXT[f"select-{register}"] = (f"capture-{register}", beyond)
    NEXT[f"update-{register}"] = ("idle", "select-dr")

ABORT, DPACC, APACC, IDCODE = 8, 10, 11, 14
POWER_REQUESTS, ACK_OK = 0x50000000, 2

server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
client, _ = server.accept()
client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
state, instruction, shifter, width, result, clock, control = "reset", IDCODE, 0, 1, 0, 0, 0
while commands := client.recv(65536):
    answers = b""
    for command in commands:
        if command == ord("R"):
            answers += b"1" if shifter & 1 else b"0"
        if not ord("0") <= command <= ord("7"):
            continue
        rises, clock, tms, tdi = command & 4 and not clock, command & 4, command >> 1 & 1, command & 1
        if not rises:
            continue
        if state.startswith("shift"):
            shifter = shifter >> 1 | tdi << width - 1
        elif state == "capture-ir":
            shifter, width = 1, 4
        elif state == "capture-dr" and instruction == IDCODE:
            shifter, width = 0x4BA00477, 32
        elif state == "capture-dr":
            shifter, width = (result << 3 | ACK_OK, 35) if instruction in (ABORT, DPACC, APACC) else (0, 1)
        state = NEXT[state][tms]
        if state == "reset":
            instruction = IDCODE
        elif state == "update-ir":
            instruction = shifter
        elif state == "update-dr" and instruction in (DPACC, APACC):
            is_control = instruction == DPACC and shifter >> 1 & 3 == 1
            if shifter & 1:
                # Each request for power is granted in the bit above it.
                result = control | control << 1 if is_control else 0
            elif is_control:
                control = shifter >> 3 & POWER_REQUESTS
    client.sendall(answers)

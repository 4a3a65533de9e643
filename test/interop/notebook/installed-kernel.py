"""Runs a notebook on the kernel that Jupyter finds by itself, asks for completions, and reports as JSON."""

import json
import os
import sys

import nbclient
import nbformat
from jupyter_client.manager import start_new_kernel

notebook = nbformat.read(sys.argv[1], 4)
nbclient.execute(notebook, cwd=os.path.dirname(sys.argv[1]), timeout=200)
texts = [output.get("data", {}).get("text/plain", "") for cell in notebook.cells for output in cell.get("outputs", [])]

manager, client = start_new_kernel(kernel_name="seicento", cwd=os.path.dirname(sys.argv[1]))
try:
    setup = """
        import { Domain as Imported } from "seicento";
        import { mkdom } from "seicento/cqct";
        const core = openCore("samples/orders.core");
        if (Imported !== Domain || !mkdom) throw new Error("The library was loaded twice");
    """
    status = client.execute(setup, reply=True, timeout=200)["content"]["status"]
    matches = [client.complete(code, reply=True, timeout=200)["content"]["matches"] for code in sys.argv[2:]]
    argv = manager.kernel_spec.argv
finally:
    client.stop_channels()
    manager.shutdown_kernel()

print(json.dumps({"uid": os.getuid(), "argv": argv, "text": "\n".join(texts), "status": status, "matches": matches}))

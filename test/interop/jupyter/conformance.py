"""Jupyter's own kernel tests, with every optional sample filled in."""

import sys
import unittest

import jupyter_kernel_test


class SeicentoTests(jupyter_kernel_test.KernelTests):
    kernel_name = "seicento"
    language_name = "typescript"
    file_extension = ".ts"

    code_hello_world = 'console.log("hello, world")'
    code_stderr = 'console.error("oops")'
    completion_samples = [{"text": "Math.flo", "matches": {"floor"}}]
    complete_code_samples = ["1", "const a: number = 1;", "function f() {\n  return 1;\n}"]
    incomplete_code_samples = ["function f() {", "const text = `one", "[1,"]
    invalid_code_samples = ["1 +* 2"]
    code_generate_error = 'throw new Error("oops")'
    code_execute_result = [{"code": "1 + 2 + 3", "result": "6"}, {"code": "2n ** 4n > 1n", "result": "true"}]
    code_display_data = [{"code": "void display(table([{ a: 1 }]))", "mime": "text/html"}]
    code_history_pattern = "1 + 2*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "parseInt"
    code_clear_output = "clearOutput()"
    code_page_something = "parseInt?"


if __name__ == "__main__":
    unittest.main(testRunner=unittest.TextTestRunner(stream=sys.stdout, verbosity=2))

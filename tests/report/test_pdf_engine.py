import builtins
import io
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pypdf

from reportgen.report import pdf
from reportgen.report.pages import Page
from tests.support import process, record, write


def test_loading_the_engine_in_the_background_hides_its_advice_and_nothing_else(capsys, monkeypatch):
    importing, printed, real_import, stdout = threading.Event(), threading.Event(), builtins.__import__, sys.stdout

    def slow_import(name, *arguments):
        if name != "weasyprint":
            return real_import(name, *arguments)
        print("advice")
        importing.set()
        return printed.wait(30)

    monkeypatch.setattr(builtins, "__import__", slow_import)
    with ThreadPoolExecutor(2) as pool:
        loads = [pool.submit(pdf.load_engine) for _ in range(2)]
        importing.wait(30)
        print("a result", flush=True)
        printed.set()
    assert all(load.result() for load in loads)
    assert sys.stdout is stdout
    assert capsys.readouterr().out == "a result\n"


def test_a_print_that_outlasts_the_loading_does_not_crash():
    program = """
import builtins, sys, threading
from reportgen.report import pdf

importing, writing, real_import = threading.Event(), threading.Event(), builtins.__import__

def slow_import(name, *arguments):
    if name != "weasyprint":
        return real_import(name, *arguments)
    importing.set()
    return writing.wait(30)

class SlowOutput:
    flush = sys.stdout.flush

    def write(self, text):
        writing.set()
        loading.join()
        return sys.__stdout__.write(text)

builtins.__import__, sys.stdout = slow_import, SlowOutput()
loading = threading.Thread(target=pdf.load_engine)
loading.start()
importing.wait(30)
print("a", "result")
"""
    # Development mode overwrites freed memory, so a use of it fails every time.
    ran = subprocess.run([sys.executable, "-X", "dev", "-c", program], capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stdout) == (0, "a result\n")


def test_a_pdf_leaves_no_temporary_files():
    Path("temporary").mkdir()
    source = write(record(100), "s.csv")
    ran = process("assess", source, "--format", "pdf", "--brief", env={"TMPDIR": str(Path("temporary").absolute())})
    assert ran.returncode == 0, ran.stderr
    assert Path("reports/s/s.pdf").is_file()
    assert list(Path("temporary").iterdir()) == []


def lines_at_many_widths(words):
    style = '<style>/*fonts*/ p { font: 10px "Reportgen Sans"; margin: 0 }</style><main>'
    html = style + "".join(f'<p style="width: {n / 2}px">{words}</p>' for n in range(140, 180))
    text = pypdf.PdfReader(io.BytesIO(pdf.pdf_bytes(Page(html, ()), {})[0])).pages[0].extract_text()
    return {" ".join(line.split()) for line in text.splitlines()}


def test_a_line_that_fits_but_for_its_last_space_stays_whole():
    assert lines_at_many_widths("one two three four\n") == {"one two three", "four", "one two three four"}


def test_a_speed_is_never_split_at_its_slash():
    assert lines_at_many_widths("0 above a 22.5 m/s,") == {"0 above a", "22.5 m/s,", "0 above a 22.5 m/s,"}

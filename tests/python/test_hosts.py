"""The package inside other programs: threads, signals, forks, Dask and notebooks."""

import importlib.metadata
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time

import nbformat
import nnecvm
import pytest
from nbclient import NotebookClient


def gas(k):
    return nnecvm.solve(model="hard-core", k=k).g


def test_results_pickle(melt):
    results = [nnecvm.model(), nnecvm.sweep(energies=melt, x=[0.5, 0.6], k=1, plot=True)]
    results += [nnecvm.solve(x=1, k=1, digits=20), nnecvm.Energies("unit = 'kT'")]
    copies = pickle.loads(pickle.dumps(results))
    assert copies == results and copies[0].M.labels == results[0].M.labels


def test_a_forked_child_can_solve():
    in_parent = gas(0.1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(gas, [0.1]).get(timeout=60) == in_parent


def test_a_fork_while_a_thread_builds_the_cubes_does_not_hang():
    script = """
import os, signal, threading, time, nnecvm
threading.Thread(target=lambda: nnecvm.model(approximation="cube")).start()
children = []
for _ in range(4):
    time.sleep(0.01)
    children.append(os.fork())
    if children[-1] == 0:
        signal.alarm(60)
        os._exit(0 if nnecvm.model(approximation="cube") else 1)
assert [os.waitpid(child, 0)[1] for child in children] == [0] * 4
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_long_call_lets_other_threads_run():
    long = {"x": 0.5, "k": 0.1, "time_budget": 1, "precision": 1e-9}
    worker, turns = threading.Thread(target=nnecvm.simulate, kwargs=long), 0
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 20


INTERRUPTED = """
import signal, time, nnecvm
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits none.
try:
    print(flush=True)
    nnecvm.{}
except KeyboardInterrupt:
    time.sleep(0.5)
    before = time.process_time()
    time.sleep(0.5)
    print(time.process_time() - before < 0.05, nnecvm.solve(x=1, k=1).phase)
"""


@pytest.mark.parametrize(
    "call", ["simulate(x=0.3, k=0.1, sweeps=10**9)", "sweep(x='0:1:900000', k=1)"]
)
def test_ctrl_c_stops_the_work(call):
    script = [sys.executable, "-W", "ignore", "-c", INTERRUPTED.format(call)]
    with subprocess.Popen(script, stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        time.sleep(0.5)
        child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=60)[0] == "True close-packed\n"
        finally:
            child.kill()


def test_pandas_is_optional():
    script = "import sys, nnecvm; nnecvm.sweep(x=[0, 1], k=1); assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=True)


def test_the_wheel_carries_the_notices():
    names = {file.name for file in importlib.metadata.files("nnecvm")}
    assert {"NOTICE.txt", "LGPL-3.0.txt", "GPL-3.0.txt", "py.typed", "_native.pyi"} <= names


def test_the_notebook_runs_and_catches_the_bug(project):
    notebook = NotebookClient(nbformat.read(project / "examples/tour.ipynb", 4)).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
    assert any("3 wrong" in output.get("text", "") for output in outputs)

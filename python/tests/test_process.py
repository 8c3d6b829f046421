"""The GIL, Ctrl-C, forks, progress, and the command in the wheel."""

import functools
import multiprocessing
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import planted
import pytest

COMMANDS = [[Path(sys.executable).with_name("planted")], [sys.executable, "-m", "planted"]]


def hard_instance():
    return planted.generate(60, 131, seed=1)[0]


def interrupt(words):
    """Sends Ctrl-C once the program has reported something, and returns how it ended."""
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    listen = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, preexec_fn=listen, **pipes) as process:
        try:
            assert process.stderr.readline()
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=30)
            return process.returncode, output.decode()
        finally:
            process.kill()


def test_other_threads_run_during_a_search():
    instance = hard_instance()

    def search():
        with pytest.raises(planted.TimedOutError):
            planted.solve(instance, timeout=1, threads=1)

    thread, turns = threading.Thread(target=search), 0
    thread.start()
    while thread.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 30


def test_ctrl_c_stops_a_search_and_leaves_the_interpreter_usable():
    script = """
import time, planted
instance, _ = planted.generate(60, 131, seed=1)
try:
    planted.solve(instance, timeout=600, progress=True)
except KeyboardInterrupt:
    time.sleep(0.5)
    used = time.process_time()
    time.sleep(0.5)
    print("idle" if time.process_time() - used < 0.02 else "busy", planted.rank([[1]], 7))
"""
    assert interrupt([sys.executable, "-c", script]) == (0, "idle 1\n")


def test_progress_is_shown_only_on_request(capfd):
    for progress in (False, True):
        with pytest.raises(planted.TimedOutError):
            planted.solve(hard_instance(), timeout=1.5, progress=progress)
        shown = capfd.readouterr()
        assert (shown.out, bool(shown.err), ", after " in shown.err) == ("", progress, progress)


def parallel_work(instance):
    return planted.verify(instance, planted.solve(instance))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_does_not_wait_for_lost_threads():
    instance, _ = planted.generate(200, 131, d=101, seed=1)
    assert parallel_work(instance)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(parallel_work, [instance]).get(timeout=60)


@pytest.mark.parametrize("program", COMMANDS)
def test_the_command_has_its_output_and_exit_codes(program):
    def run(*words, **options):
        return subprocess.run([*program, *words], capture_output=True, **options)

    assert run("--version").stdout.decode().startswith(f"planted {planted.__version__} ")
    assert run("no-such-command").returncode == 2
    secret = np.random.default_rng(1).bytes(1000) + b"no newline"
    assert run("share", "-", "--any-two", "a,b", "-o", b"\xff", input=secret).returncode == 0
    assert run("recover", b"\xff/public.planted", b"\xff/a.share", b"\xff/b.share").stdout == secret


@pytest.mark.parametrize("program", COMMANDS)
def test_ctrl_c_stops_the_command(program):
    planted.save("a.json", hard_instance())
    assert interrupt([*program, "solve", "a.json", "--timeout", "600", "-o", "x.json"]) == (130, "")
    assert [path.name for path in Path().iterdir()] == ["a.json"]


def test_the_command_starts_without_numpy():
    script = "import sys, planted.__main__; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)

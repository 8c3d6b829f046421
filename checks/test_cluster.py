"""`planted cluster` on a real Slurm: one node on loopback, which these tests start and stop.

It needs root, and Debian's slurmctld, slurmd, slurm-client and munge. Every Slurm program here
reads the private configuration, so a cluster that the machine belongs to hears nothing.
"""

import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

PATH = os.environ["PATH"] + ":/usr/sbin"
PROGRAMS = ["munged", "slurmctld", "slurmd", "sbatch"]
pytestmark = pytest.mark.skipif(
    os.geteuid() != 0 or not all(shutil.which(name, path=PATH) for name in PROGRAMS),
    reason="Slurm must be installed, and the user must be root",
)

# Slurm gives % a meaning in file names, and the shell the rest.
AWKWARD = "job %j it's $(touch hit); &"
ENDLESS = "--q 2 --n 32 --m 12 --d 10 --random"


def free_ports(count):
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


def configuration(folder):
    host, (controller, node) = socket.gethostname().split(".")[0], free_ports(2)
    settings = {
        "ClusterName": "planted",
        "SlurmUser": "root",
        # Both daemons listen on loopback alone.
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "SlurmctldPort": controller,
        "SlurmdPort": node,
        # A requeued task waits until its old credential has expired.
        "AuthType": "auth/munge",
        "AuthInfo": f"socket={folder}/munge.socket,cred_expire=5",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "MailProg": "/bin/true",
        # Nothing that needs cgroups, so that it runs in a container.
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "JobAcctGatherType": "jobacct_gather/none",
        "MpiDefault": "none",
        # Two tasks at a time, whatever the machine has.
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SlurmdParameters": "config_overrides",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2",
        "PartitionName": "all Nodes=ALL Default=YES",
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": f"{folder}/spool",
        "SlurmctldPidFile": f"{folder}/controller.pid",
        "SlurmdPidFile": f"{folder}/node.pid",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "Slurm did not get there in time"
        time.sleep(0.25)
    return result


def slurm(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout.strip()


@pytest.fixture(scope="module")
def cluster():
    # pytest's own folders can be too long a path for a socket.
    with tempfile.TemporaryDirectory(prefix="slurm-") as name, pytest.MonkeyPatch.context() as env:
        folder, daemons = Path(name), []
        (folder / "spool").mkdir()
        (folder / "slurm.conf").write_text(configuration(folder))
        (folder / "key").touch(mode=0o600)
        (folder / "key").write_bytes(os.urandom(128))
        for variable in [key for key in os.environ if key.startswith(("SLURM", "SBATCH"))]:
            env.delenv(variable)
        env.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        env.setenv("PATH", PATH)
        env.setenv("PLANTED", str(Path(os.environ["PLANTED"]).resolve()))
        files = {
            "socket": "munge.socket",
            "key-file": "key",
            "pid-file": "pid",
            "seed-file": "seed",
        }
        munge = [f"--{flag}={folder / file}" for flag, file in files.items()]
        try:
            daemons.append(subprocess.Popen(["munged", "--foreground", "--force", *munge]))
            until((folder / "munge.socket").exists)
            daemons += [subprocess.Popen([daemon, "-D"]) for daemon in ["slurmctld", "slurmd"]]
            until(lambda: slurm("sinfo", "--noheader", "--format=%T") == "idle")
            yield
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                try:
                    daemon.wait(15)
                except subprocess.TimeoutExpired:
                    daemon.kill()


@pytest.fixture(autouse=True)
def idle_cluster(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    slurm("scancel", "--partition=all")
    until(lambda: not slurm("squeue", "--noheader"))


def planted(*words, code=0):
    command = [os.environ["PLANTED"], "--json", *words]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert code is None or done.returncode == code, done.stderr
    return json.loads(done.stdout)


def submit(model, shards, *sbatch, code=0):
    planted("generate", *model.split(), "--seed=1", "-o", "an instance.json")
    flags = ["-o", AWKWARD, f"--shards={shards}", "--method=enumerate", "--", *sbatch]
    return planted("cluster", "submit", "an instance.json", *flags, code=code)


def status(*flags, code=None):
    return planted("cluster", "status", AWKWARD, *flags, code=code)


def column(key):
    return [shard[key] for shard in status()["shards"]]


def log(shard):
    return Path(AWKWARD, "shards", f"{shard}.log").read_text()


def test_a_killed_task_is_requeued_and_resumes_and_only_then_is_the_answer_no():
    job = submit("--q 2 --n 23 --m 11 --d 8 --random", 2)["job_id"]
    until(lambda: column("units")[0] > 0)
    # This kills the task as pre-emption does, and keeps it out until it is released.
    slurm("scontrol", "requeuehold", f"{job}_0")
    until(lambda: column("state") == ["waiting", "empty"])
    held = status(code=3)
    assert held["verdict"] == "running"

    slurm("scontrol", "release", f"{job}_0")
    ended = status("--wait", code=1)
    assert ended["verdict"] == "no such space"
    assert f"resuming after {held['shards'][0]['units']} units" in log(0)
    [search] = ended["searches"].values()
    assert search["done"] == search["total"]
    assert not list(Path().rglob("hit"))


def test_the_first_answer_stops_the_rest():
    submit("--q 2 --n 20 --m 8 --d 8", 40)
    assert status("--wait", code=0)["verdict"] == "solved"
    planted("verify", "an instance.json", f"{AWKWARD}/solution.json")
    until(lambda: not slurm("squeue", "--noheader"))
    assert len(list(Path(AWKWARD, "shards").glob("*.log"))) < 40


def test_cancelling_spares_other_jobs_and_resuming_loses_nothing():
    other = slurm("sbatch", "--parsable", "--hold", "--wrap=true")
    submit(ENDLESS, 3, "--time=5")
    until(lambda: min(column("units")[:2]) > 0)
    assert column("state") == ["running", "running", "waiting"]
    assert planted("cluster", "resume", AWKWARD)["shards"] == []

    planted("cluster", "cancel", AWKWARD)
    assert status("--wait", code=3)["verdict"] == "stopped"
    assert slurm("squeue", "--noheader", "--format=%i") == other
    saved = column("units")
    assert planted("cluster", "resume", AWKWARD)["shards"] == [0, 1, 2]
    until(lambda: f"resuming after {saved[1]} units" in log(1))


def test_a_refused_submission_gives_the_cause_and_leaves_nothing():
    assert "partition" in submit(ENDLESS, 2, "--partition=none", code=2)["error"]
    assert "MaxArraySize" in submit(ENDLESS, 5000, code=2)["error"]
    assert not Path(AWKWARD).exists()

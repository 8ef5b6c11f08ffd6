import os
import signal
import threading
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import rytov


def modified(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.*")}


def test_one_failed_site_stops_no_other_and_finished_work_is_kept(campaign, frame):
    campaigns = [
        campaign("a", data=frame),
        campaign("b", files=["b.csv"]),
        "absent.toml",
    ]
    a, b, absent = rytov.run_many(campaigns, "out", stage="analyse")
    assert "b.csv" in b.cause and absent.file.name == "absent.toml"

    before = modified(a.folder / "tables")
    frame.to_csv("b.csv", index=False)
    a, b, _ = rytov.run_many(campaigns, "out", stage="analyse")
    assert modified(a.folder / "tables") == before
    assert b.summary["instruments"]["m"]["rows"]["used"] == len(frame)
    with pytest.raises(rytov.Error, match="two of the campaigns"):
        rytov.run_many([campaigns[0], campaigns[0]])


def holds_a_staged_part(folder):
    return any(Path(folder).glob("*/.rytov/staging/store"))


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(campaign, slow_link):
    campaigns = []
    for site in range(3):
        data, links = slow_link(60 + site)
        campaigns.append(campaign(f"site{site}", data=data) | {"link": links})
    serial = [rytov.run(c, f"serial/{c['name']}", stage="analyse") for c in campaigns]

    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "threads_per_worker": 1,
    }
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        pids, killed = client.run(os.getpid), []

        def kill_a_busy_worker():
            deadline = time.monotonic() + 120
            while not holds_a_staged_part("cluster") and time.monotonic() < deadline:
                time.sleep(0.005)
            busy = next(worker for worker, keys in client.processing().items() if keys)
            os.kill(pids[busy], getattr(signal, "SIGKILL", signal.SIGTERM))
            killed.append(busy)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        results = rytov.run_many(campaigns, "cluster", client=client, stage="analyse")
        killer.join()

    assert killed
    for ours, expected in zip(results, serial, strict=True):
        assert ours.summary == expected.summary

    before, labels = modified(Path("cluster")), []
    comparison = rytov.compare(
        results, "comparison", progress=lambda label, *_: labels.append(label)
    )
    assert len(comparison.summary["sites"]) == 3
    assert not [label for label in labels if label.startswith(("link", "standardise"))]
    after = modified(Path("cluster"))
    assert all(after[path] == before[path] for path in before if path.is_file())

"""Times the page of lab 2 in Chromium: how soon it shows, how soon it is ready, and a check.

Usage: browser.py [RUNS]. Needs the `test` extra, Node, and `chromium` on the PATH.
"""

import shutil
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from dfmlp.support.files.saving import save_folder
from dfmlp.teaching.browser.server import HOST, open_server
from dfmlp.teaching.browser.site import build_site
from dfmlp.teaching.grading.lab import bundled_labs

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}",
]
NETWORKS = {"loopback": -1, "20 Mbit/s": 2_500_000}  # bytes a second


def visit(browser: Browser, address: str, bandwidth: int) -> dict[str, float]:
    """Return the seconds of each thing that a student waits for, on a first visit."""
    with browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(300_000)
        network = context.new_cdp_session(page)
        network.send("Network.enable")
        conditions = {"offline": False, "latency": 0, "uploadThroughput": -1}
        network.send(
            "Network.emulateNetworkConditions", conditions | {"downloadThroughput": bandwidth}
        )

        def until_ready(action: Callable[[], object]) -> float:
            began = time.perf_counter()
            action()
            page.wait_for_function("() => document.getElementById('status').textContent == 'Ready'")
            return time.perf_counter() - began

        def enter(query: str) -> None:
            page.fill("#query", query)
            page.press("#query", "Enter")

        ready = until_ready(lambda: page.goto(address))
        shown = page.evaluate("performance.getEntriesByName('editor')[0].startTime") / 1000
        seconds = {"The handout and the editor show": shown, "Prolog and Python are ready": ready}
        page.focus(".cm-content")
        page.keyboard.press("Control+a")
        page.keyboard.insert_text((bundled_labs()["lab2"] / "solution.pl").read_text("utf-8"))
        for name in "The first check", "A later check":
            seconds[name] = until_ready(lambda: page.click("#check"))
        assert page.locator(".passed").count() == 2
        seconds["`primes.`"] = until_ready(lambda: enter("primes."))
        enter("repeat, fail.")
        seconds["Ready again after Stop"] = until_ready(lambda: page.click("#stop"))
        return seconds


def main(runs: int = 3) -> None:
    """Print the medians as a table."""
    build_site("lab2")  # fills the cache
    began = time.perf_counter()
    files = build_site("lab2").files
    built, megabytes = time.perf_counter() - began, sum(map(len, files.values())) / 1e6
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        save_folder(Path(folder), files, force=False)
        server = open_server(Path(folder), 0)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        address = f"http://{HOST}:{server.server_port}/"
        columns = [
            [visit(browser, address, rate) for _ in range(runs)] for rate in NETWORKS.values()
        ]
    print(f"| Lab 2, first visit | {' | '.join(NETWORKS)} |\n|---|{'---|' * len(NETWORKS)}")
    for name in columns[0][0]:
        medians = (statistics.median(each[name] for each in column) for column in columns)
        print(f"| {name} | {' | '.join(f'{median:.1f} s' for median in medians)} |")
    print(f"\nThe site has {megabytes:.0f} MB, and a second build takes {built:.1f} s.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""The page in a real browser, with names that would do harm as markup."""

import json
import re
import shutil
import subprocess
from html import escape, unescape

import pytest

import dfmlp

BROWSER = next(filter(None, map(shutil.which, ["chromium-headless-shell", "chromium"])), None)
NAMES = ["<img src=x onerror=alert(1)>", "</svg><script>x</script>", "$a^{$ &amp;", '_"{{7}}', "泵"]
NAMES += ["<!--"]

# It runs outside the page, which allows no script but its own.
PROBE = """
const page = document.querySelector("iframe").contentDocument;
const table = page.querySelectorAll("table")[2];
const column = (n) =>
  [...table.tBodies[0].rows].filter((r) => !r.hidden).map((r) => r.cells[n].textContent.trim());
const seen = { title: page.querySelector("h1").textContent, ranked: column(3) };
table.querySelectorAll("button")[1].click();
seen.ascending = column(1).map(Number);
table.querySelectorAll("button")[1].click();
seen.descending = column(1).map(Number);
const filter = table.parentElement.previousElementSibling.previousElementSibling;
filter.value = "<IMG, fails";
filter.dispatchEvent(new Event("input"));
seen.filtered = column(3);
seen.elements = ["img", "script"].map((tag) => page.querySelectorAll(tag).length);
seen.drawn = ["graph", "dfv", "drif"].map((id) =>
  [...page.querySelectorAll(`#${id} text`)].map((text) => text.textContent));
seen.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
document.body.textContent = JSON.stringify(seen);
"""


def browse(address, folder):
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"]
    return subprocess.run(
        [BROWSER, *flags, "--dump-dom", address], capture_output=True, timeout=120
    )


@pytest.mark.skipif(BROWSER is None, reason="scripts/setup dev installs Chromium on Debian")
def test_names_stay_text_and_tables_sort_and_filter(tmp_path):
    builder, rates = dfmlp.ModelBuilder(NAMES[1]), [0.2, 3e-5, 0.09, 1e-10, 0.011, 0.5]
    for name, rate in zip(NAMES, rates, strict=True):
        builder.failure_node(name, rate)
    table = [[*NAMES, "down"], [*"0" * len(NAMES), "no"]]
    builder.table_node("down", ["no", "yes"], table, otherwise="yes", initial="no")
    model = builder.build(start=-1, top="down(0)=yes")
    frame = f'<iframe width="900" srcdoc="{escape(dfmlp.report(model).html)}"></iframe>'
    path = tmp_path / "probe.html"
    path.write_text(
        f'<meta charset="utf-8">{frame}<script>onload = () => {{{PROBE}}}</script>',
        encoding="utf-8",
    )
    done = browse(path.as_uri(), tmp_path)
    if done.returncode and browse("about:blank", tmp_path).returncode:
        pytest.skip("Chromium cannot start here, as under a limit on address space")
    seen = json.loads(unescape(re.search("<body>(.*)</body>", done.stdout.decode())[1]))
    by_rate = [name for _, name in sorted(zip(rates, NAMES, strict=True), reverse=True)]
    assert seen["title"] == NAMES[1]
    assert seen["ranked"] == [f"{name} fails by 0" for name in by_rate]
    assert seen["ascending"] == sorted(rates) == seen["descending"][::-1]
    assert seen["filtered"] == [f"{NAMES[0]} fails by 0"]
    assert (seen["elements"], seen["overflow"]) == ([0, 1], 0)
    for texts in seen["drawn"]:
        assert all(any(name in text for text in texts) for name in NAMES)

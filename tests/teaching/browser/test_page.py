"""The built site in Chromium, served from a subfolder by a server that knows no file types."""

import re
import shlex
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import groupby

import pytest

import dfmlp
from dfmlp.cli.main import run
from dfmlp.teaching.browser.npm import has_node
from dfmlp.teaching.grading.lab import bundled_labs

playwright = pytest.importorskip("playwright.sync_api")

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-headless-shell"])), None)
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
LABS = bundled_labs()

pytestmark = pytest.mark.skipif(not (CHROMIUM and has_node()), reason="needs Chromium and Node")


class PlainHandler(SimpleHTTPRequestHandler):
    def guess_type(self, path):
        known = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
        return (known | {"svg": "image/svg+xml"}).get(path.rpartition(".")[2], "text/plain")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("www")
    assert run(["lab", "web", "course", str(root / "my course")]) == 0
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(PlainHandler, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/my%20course/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def context(browser, site):
    """A new student on a small laptop. No script may fail, and nothing may load from elsewhere."""
    faults = []
    context = browser.new_context(viewport={"width": 1280, "height": 600})
    context.set_default_timeout(120_000)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda r: r.url.startswith((site, "blob:")) or faults.append(r.url))
    yield context
    context.close()
    assert not faults


def open_lab(context, site, name, running=True):
    page = context.new_page()
    if not running:
        page.route("**/*.bin?*", lambda route: route.fulfill(status=404))
    page.goto(site)
    page.click(f"a[href^='{name}/']")
    page.wait_for_selector(".cm-content")
    return page


def answer(page):
    """Wait for the last request, and return the lines that it printed."""
    page.wait_for_selector("#stop:disabled")
    lines = page.locator(".entry").last.locator(".line:not(.asked):not(.note)")
    return "\n".join(lines.all_text_contents())


def submit(page, query):
    page.focus("#query")
    page.keyboard.type(f"{query}\n")


def ask(page, query):
    submit(page, query)
    return answer(page)


def check(page):
    page.keyboard.press("Control+Enter")
    return answer(page)


def write(page, text):
    page.focus(".cm-content")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(text)


def downloaded(page):
    with page.expect_download() as download:
        page.keyboard.press("Control+s")
    return download.value


def text_of(page):
    return downloaded(page).path().read_text(encoding="utf-8")


def test_a_student_does_lab_2(context, site, tmp_path, command, monkeypatch):
    solution = (LABS["lab2"] / "solution.pl").read_text()
    wrong = solution.replace("literal(power, down, T", "literal(power, dwon, T")
    page = open_lab(context, site, "lab2")
    write(page, wrong)

    said = check(page)
    monkeypatch.chdir(tmp_path)
    command("lab", "copy", "lab2", ".")
    (tmp_path / "lab2.pl").write_text(wrong)
    assert said == command("lab", "check", status=2).err.strip()
    page.keyboard.press("F8")
    lines = [wrong.splitlines()[int(n) - 1].strip() for n in re.findall(r"lab2.pl:(\d+):", said)]
    marked = page.locator(".cm-activeLine .cm-lintRange-error").all_text_contents()
    assert "dwon" in said and "".join(marked) in lines

    write(page, solution)
    assert "passes the public checks" in check(page)
    assert page.locator(".cm-lintRange-error").count() == 0

    assert ask(page, "true.").endswith("true.")
    assert ask(page, "member(X, [a, b, c]).") == "X = a "
    page.keyboard.press(";")
    assert answer(page) == "X = a ;\nX = b "
    page.keyboard.press("Enter")
    assert answer(page) == "X = a ;\nX = b."

    assert "Prime implicants" in ask(page, "primes.")
    page.locator(".entry").last.locator(".link").nth(1).click()
    page.wait_for_selector("#timeline table")
    replayed = command("replay", LABS["lab2"] / "solution.pl", 2).out
    for row in page.locator("#timeline tbody tr").all_inner_texts():
        assert row.split() in map(str.split, replayed.splitlines())
    page.keyboard.press("Escape")
    ask(page, "implicants.")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    page.get_by_text("This causes the top event").wait_for()
    page.keyboard.press("Escape")
    ask(page, "implicants([i(door, shut, 0)], Proofs).")
    page.locator(".entry").last.locator(".link").click()
    page.get_by_text("does not force the top event").wait_for()
    assert page.locator("#timeline .cause, #timeline .effect").all_inner_texts() == ["shut*"]
    page.keyboard.press("Escape")

    submit(page, "writeln(looping), repeat, fail.")
    page.get_by_text("looping", exact=True).wait_for()
    page.click("#stop")
    assert answer(page) == "looping\nStopped. Your text is kept."
    assert ask(page, "X is 6 * 7").endswith("X = 42.")

    page.reload()
    page.press("#query", "ArrowUp")
    assert page.input_value("#query") == "X is 6 * 7"
    download = downloaded(page)
    download.save_as(tmp_path / "handed" / download.suggested_filename)
    (grade,) = dfmlp.grade("lab2", tmp_path / "handed" / "lab2.pl").to_dict()["submissions"]
    assert grade["score"] == grade["max_score"] > 0


def test_output_stays_text_and_no_program_takes_the_page_down(context, site):
    page = open_lab(context, site, "lab1")
    markup = "<img src=x onerror=alert(1)> é泵"
    assert markup in ask(page, f"writeln('{markup}').")
    assert page.locator("#transcript img").count() == 0
    assert "Did you mean primes/0" in ask(page, "prims.")
    assert "nothing to leave" in ask(page, "halt.")
    assert "cannot run `simulate`" in ask(page, "dfmlp simulate pump")
    assert "openpyxl, which the page lacks" in ask(page, "dfmlp convert pump pump.xlsx")
    assert "importance" in ask(page, "dfmlp --help")
    ask(page, 'dfmlp repl lab1.pl --start -1 --top "pumpFlow(0)=full"')
    assert ask(page, "implicants(_Is), length(_Is, N).").endswith("N = 2.")
    page.click("#back")

    starter = text_of(page)
    write(page, starter.replace("answer(q1, todo)", "answer(q1, 1)"))
    assert "question q1" not in check(page)
    write(page, starter.replace("answer(q1, todo).", ""))  # each check gets a fresh Prolog
    assert "question q1" in check(page)
    write(page, "spin :- catch(spin_on, _, true), spin.\nspin_on :- spin_on.\n:- spin.")
    assert "time limit of 1 s" in ask(page, "dfmlp lab check --time-limit 1")

    flood = ask(page, "dfmlp repl pump") and ask(page, "repeat, writeln(again), fail.")
    assert flood.endswith("again\nStopped, because this prints too much. Your text is kept.")
    assert text_of(page).endswith(":- spin.")


def test_work_is_kept_for_each_lab_and_replaced_only_on_request(context, site):
    page, twin, other = (open_lab(context, site, n, False) for n in ("lab2", "lab2", "lab3"))
    assert "404" in page.inner_text("#status.warning")
    starter = text_of(page)
    write(page, "% mine")
    twin.get_by_text("% mine").wait_for()
    assert "% mine" not in text_of(other)

    page.click("#reset")
    page.keyboard.press("Enter")  # the safe answer has the focus
    assert text_of(page) == "% mine"
    notepad = {"name": "lab2.pl.txt", "mimeType": "text/plain"}
    page.set_input_files("#chosen", notepad | {"buffer": "% é\r\na.".encode("utf-16")})
    page.click("text=Replace it")
    page.get_by_text("% é").wait_for()
    assert text_of(page) == "% é\na."
    page.set_input_files("#chosen", notepad | {"buffer": b"PK\x03\x04\x00"})
    assert "not a text file" in page.inner_text("#saved.warning")

    page.click("#reset")
    page.click("text=Replace it")
    page.get_by_text("TO DO: the clauses of door").wait_for()
    page.reload()
    assert text_of(page) == starter


def test_the_keyboard_reaches_every_pane_and_all_fits_a_small_screen(context, site):
    page = open_lab(context, site, "lab1", running=False)
    for focused in "#handout", ".cm-content", "#query", "#handout":
        page.keyboard.press("F6")
        assert page.locator(f"{focused}:focus").count() == 1
    page.keyboard.press("F6")
    page.keyboard.press("Tab")
    assert page.locator(".cm-content:focus").count() == 0
    for name in "check", "download", "stop", "query":
        box = page.locator(f"#{name}").bounding_box()
        assert box["x"] + box["width"] <= 1280 and box["y"] + box["height"] <= 600
    assert page.eval_on_selector("#handout img", "image => image.naturalWidth") > 0


def at_the_prompt(model, queries):
    typed = "".join(f"write(@@).\n{query}\n" for query in queries)
    repl = [sys.executable, "-m", "dfmlp", "repl", model]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(repl, input=typed, text=True, **streams).stdout.split("@@\ntrue.\n")[1:]


def comparable(text):
    """The lines, but for those of loading, and for the name of the way to Prolog."""
    lines = re.sub(r"back end \w+", "", text).splitlines()
    return [line.rstrip() for line in lines if line.strip() and " is loaded, from " not in line]


@pytest.mark.parametrize("name", LABS)
def test_a_handout_gives_the_same_answers_as_at_the_prompt(
    context, site, name, tmp_path, monkeypatch, capsys
):
    def in_a_terminal(line):
        capsys.readouterr()
        run(shlex.split(line)[1:])
        return "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    in_a_terminal(f"dfmlp lab copy {name} .")
    page = open_lab(context, site, name)
    solution = (LABS[name] / "solution.pl").read_text(encoding="utf-8")
    if run(["clauses", f"{name}.pl"]):  # no prompt opens on a starter without clauses
        write(page, solution)
        (tmp_path / f"{name}.pl").write_text(solution, encoding="utf-8")
    handout = (tmp_path / "handout.md").read_text(encoding="utf-8")
    assert page.locator("pre .run").count() == len(re.findall(r"(?m)^(\?-|\$ dfmlp) ", handout))
    clicked = []
    for button in page.locator(".run:not([data-run^='dfmlp repl'])").all():
        button.click()
        text, model = (button.get_attribute(f"data-{key}") for key in ("run", "model"))
        clicked.append((model, text, answer(page)))
    for model, examples in groupby(clicked, key=lambda each: each[0]):
        _, texts, shown = zip(*examples, strict=True)
        expected = at_the_prompt(model, texts) if model else map(in_a_terminal, texts)
        for text, in_page, outside in zip(texts, shown, expected, strict=True):
            assert comparable(in_page) == comparable(outside), text

    page.click("#tabs button")
    write(page, solution)
    assert "passes the public checks" in check(page)

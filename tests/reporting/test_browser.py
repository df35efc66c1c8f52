"""The page in a real browser: on a desk, on a phone and on paper, and with hostile names."""

import shutil

import pytest
from playwright.sync_api import Error, sync_playwright

import dfmlp

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-headless-shell"])), None)
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
NAMES = ["<img src=x onerror=alert(1)>", "</svg><script>x</script>", "$a^{$ &amp;", '_"{{7}}', "泵"]
NAMES += ["<!--", "\\N <b>", "W" * 70]

# Returns whatever sticks out of the page, or out of the picture that it is in.
CUT_OFF = """() => [...document.querySelectorAll("body *")].filter((element) => {
  const own = element.getBoundingClientRect();
  const room = (element.ownerSVGElement ?? document.documentElement).getBoundingClientRect();
  const sides = [room.left - own.left, own.right - room.right];
  if (element.ownerSVGElement) sides.push(room.top - own.top, own.bottom - room.bottom);
  else if (element.clientWidth) sides.push(element.scrollWidth - element.clientWidth);
  return own.width > 0 && Math.max(...sides) > 1.5;
}).map((element) => element.outerHTML.slice(0, 120))"""
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll("figure:not(#graph) text")]
  .map((text) => text.getBoundingClientRect().height).filter(Boolean))"""


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        pytest.skip("scripts/setup dev installs Chromium on Debian")
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=BROWSER, args=FLAGS)
        except Error:
            pytest.skip("Chromium cannot start here, as under a limit on address space")
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report, and afterwards checks that it loaded nothing and raised nothing."""
    page, path, requests, errors = browser.new_page(), tmp_path / "report.html", [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))

    def show(report):
        report.save(path)
        page.set_viewport_size({"width": 1100, "height": 800})
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert (requests, errors) == ([path.as_uri()], [])


def hostile_model():
    builder, rates = dfmlp.ModelBuilder(NAMES[1]), [0.2, 3e-5, 0.09, 1e-10, 0.011, 0.5, 1e-6, 0.3]
    for name, rate in zip(NAMES, rates, strict=True):
        builder.failure_node(name, rate)
    table = [[*NAMES, "down"], [*"0" * len(NAMES), "no"]]
    builder.table_node("down", ["no", "yes"], table, otherwise="yes", initial="no")
    ranked = [name for _, name in sorted(zip(rates, NAMES, strict=True), reverse=True)]
    return builder.build(start=-1, top="down(0)=yes"), ranked


@pytest.mark.parametrize("model", ["protection", "hold-up-tank", "hospital", "long names"])
def test_nothing_is_cut_off(opened, model):
    page = opened(dfmlp.report(hostile_model()[0] if model == "long names" else model, limit=100))
    findings = page.locator("#findings").bounding_box()
    assert findings["y"] + findings["height"] < 800
    for media, width in [("screen", 1100), ("screen", 720), ("screen", 360), ("print", 688)]:
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(CUT_OFF) == [], (media, width)
        assert page.evaluate(SMALLEST_TEXT) >= 9
    assert page.locator("tr:not(:visible), button:visible").count() == 0  # on paper


def test_the_check_sees_what_is_cut_off(opened):
    page = opened(dfmlp.report("pump"))
    page.locator("#horizon .wide text").first.evaluate("(text) => text.setAttribute('x', -5)")
    assert len(page.evaluate(CUT_OFF)) == 1


def test_names_stay_text(opened):
    model, ranked = hostile_model()
    page = opened(dfmlp.report(model))
    assert page.locator("h1").text_content() == NAMES[1]
    assert page.locator(".ranking").first.locator("li > span").all_text_contents() == ranked[:5]
    assert [page.locator(tag).count() for tag in ("img", "script")] == [0, 1]
    for figure in ("graph", "drif"):
        drawn = "".join(page.locator(f"#{figure} text").all_text_contents()).replace(" ", "")
        assert all(name.replace(" ", "") in drawn for name in NAMES)


def test_tables_fold_sort_and_filter(opened):
    page = opened(dfmlp.report("eccs1", limit=40))
    section = page.locator("section", has=page.get_by_role("heading", name="Prime implicants"))

    def column(number):
        return section.locator(f"tbody tr:visible td:nth-child({number})").all_text_contents()

    assert column(1) == [str(rank) for rank in range(1, 13)]
    section.get_by_role("button", name="Show all 40 rows").click()
    chances = list(map(float, column(2)))
    section.get_by_role("button", name="Sort by Probability").click()
    assert list(map(float, column(2))) == sorted(chances) != chances
    wanted = [row for row in column(4) if "PL(-5)=true" in row and "P(-5)=off" in row]
    section.get_by_role("searchbox").fill("pl(-5)=true, P(-5)=off")
    assert column(4) == wanted
    assert 0 < len(wanted) < len(chances) == 40

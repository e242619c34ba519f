"""The page in real Chromium, by keyboard and at the width of a phone."""

import pytest
from playwright.sync_api import expect, sync_playwright

from cvm_ref.explore import page
from tests.support import program

ITEMS = [
    "</script><script>document.title = 'ran'</script>",
    "<img src=x onerror=\"document.title = 'ran'\">",
    "<!--",
    "$data {} &amp;",
    "w" * 150,
    "שלום",
    *"abcdefghijklmnop",
]


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page from a file, and fails if it then raises an error or asks for anything."""
    tab = browser.new_page(viewport={"width": 360, "height": 740})
    tab.set_default_timeout(120_000)
    trouble = []

    def load(html):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        tab.clock.install()
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("console", lambda message: trouble.append(message.text))
        tab.on("request", lambda asked: asked.is_navigation_request() or trouble.append(asked.url))
        tab.goto((tmp_path / "page.html").as_uri())
        return tab

    yield load
    tab.close()
    assert trouble == []


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)


def test_a_reader_steps_plays_and_slides_by_keyboard(visit):
    tab = visit(page().html)
    press(tab, "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft")
    assert tab.inner_text("#listing [aria-current]").split()[:2] == ["if", "coins.admit(a_i,"]
    assert tab.locator("#X li").all_inner_texts() == ["d"]

    press(tab, "Tab", "Tab", "Tab", "Tab", "Enter", "ArrowRight")  # To the first thinning.
    assert tab.inner_text("#says").startswith("Line 6.")
    kept = [coin[0] for coin in tab.locator("#coins li").all_inner_texts() if coin.endswith("1")]
    cells = tab.locator("tr.X td").all_inner_texts()
    names = tab.locator("th[scope=col]").all_inner_texts()
    row = [name for name, cell in zip(names, cells, strict=True) if cell]
    assert len(kept) == 2
    assert set(kept) == set(row) == set(tab.locator("#X li").all_inner_texts())
    assert tab.inner_text("tr.X th") == "X = Y1"

    press(tab, "Shift+Tab", "Shift+Tab", "Space")
    tab.clock.run_for(200_000)
    expect(tab.locator("#play")).to_have_text("Play")
    assert [tab.inner_text(f"#{name}") for name in ("p", "estimate", "truth")] == [
        "1/4",
        "12",
        "11",
    ]

    press(tab, *["Tab"] * 6, "End")
    assert [tab.inner_text(f"#{name}") for name in ("size", "error")] == ["12", "0"]
    assert "says nothing" in tab.inner_text("#verdict")
    press(tab, "Shift+Tab", "ArrowRight", "Tab", "End")
    assert tab.inner_text("#size") == "6,144"
    assert "promises" in tab.inner_text("#verdict")
    assert tab.locator("#law .inside").bounding_box()["height"] > 100


def test_items_stay_text_and_fit_a_phone(visit):
    tab = visit(page([*ITEMS, "\x1b[2J\u202e\udcff"], thresh=4, seed=1).html)
    press(tab, "ArrowRight")
    assert ITEMS[0] in tab.text_content("#says")
    tab.click("#thinning")
    tab.click("summary")
    assert tab.locator("#key li").all_text_contents() == [*ITEMS, r"\x1b[2J\u202e\udcff"]
    assert tab.title() == "The CVM algorithm, line by line"
    assert tab.locator("img").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360

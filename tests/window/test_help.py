import re

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from user import pixels, wait

from hetaro_gui.help import manual


def open_help(user, key="F1"):
    user.keys(key)
    wait(20)
    return user.window.menus.help.window


def click_words(user, browser, words):
    browser.moveCursor(browser.textCursor().MoveOperation.Start)
    assert browser.find(words)
    user.click(browser.viewport(), browser.cursorRect().center() - QPoint(8, 0))


def test_links_stay_in_the_manual_and_name_its_headings():
    links = [(name, link) for name, page in manual.pages().items() for link in re.findall('href="(.*?)"', page.html)]
    assert len(links) > 20
    for name, link in links:
        file, _, anchor = link.partition("#")
        if not link.startswith("https:"):
            html = manual.pages()[file or name].html
            assert not anchor or f'id="{anchor}"' in html, link


@pytest.mark.slow
def test_each_kind_of_reader_has_a_first_page_in_the_menu_and_atop_the_contents(user):
    help_menu, opened = user.window.menus.help, []
    for command in help_menu.commands[:3]:
        command.trigger()
        opened.append(help_menu.window.browser.page)
    assert opened == ["start.md", "research.md", "street.md"] == list(manual.pages())[:3]


@pytest.mark.slow
def test_a_link_leads_to_its_heading_and_back_returns(user):
    window = open_help(user)
    browser = window.browser
    click_words(user, browser, "The tour")
    assert browser.toPlainText().startswith("A tour")
    click_words(user, browser, "measures")
    assert browser.cursorForPosition(QPoint(30, 8)).block().text() == "Measures"
    assert window.contents.currentItem().text(0) == "Measures"
    window.back.trigger()
    assert browser.toPlainText().startswith("A tour") and browser.verticalScrollBar().value() > 0


@pytest.mark.slow
def test_a_picture_shows_and_fits_the_page(user):
    window = open_help(user)
    window.contents.setFocus()
    for _ in range(sum(1 + len(page.sections) for page in list(manual.pages().values())[:3])):
        QTest.keyClick(window.contents, Qt.Key.Key_Down)
    assert window.browser.page == "tour.md"
    wait(100)
    picture = pixels(window.browser.viewport())
    assert (picture.max(axis=2) - picture.min(axis=2) > 60).mean() > 0.02  # text alone has far less colour
    assert window.browser.horizontalScrollBar().maximum() == 0


@pytest.mark.slow
def test_the_search_goes_through_every_page(user):
    window = open_help(user)
    user.type_into(window.search, "harten")
    assert window.browser.page != "start.md" and window.browser.textCursor().selectedText() == "Harten"
    user.type_into(window.search, "<b>no such words")
    assert window.verdict.text() == "No page has these words."


@pytest.mark.parametrize(("units", "speed"), [("si", "13.8 m/s"), ("traffic", "49.68 km/h")])
@pytest.mark.slow
def test_the_equations_follow_the_scenario(launch, monkeypatch, units, speed):
    user, opened = launch(units=units), []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    browser = open_help(user, "F2").browser
    for words in ("p = (ψρ)γ", "Nanyondo", speed, "12 m"):
        assert words in browser.toPlainText()
    user.window.menus.models["coupled"].trigger()
    user.set("road.width", "9")
    assert (
        "ṽ = V·(1 − z/A)" in browser.toPlainText()
        and "ψ" not in browser.toPlainText()
        and "9 m" in browser.toPlainText()
    )
    click_words(user, browser, "arXiv:2306")
    assert [link.toString() for link in opened] == ["https://arxiv.org/abs/2306.00692"]

"""What the dashboard keeps for a visitor, and for whom."""

import time
from concurrent.futures import ThreadPoolExecutor

from cachetools import TTLCache

from pages.components.frame import work
from pages.components.frame.gestures import BROWSER, Gestures
from pages.components.frame.work import Work, keep, resumed
from pages.components.syntax import parsed


def test_work_comes_back_by_its_name_and_only_to_its_visitor(monkeypatch):
    clock = [0]
    monkeypatch.setattr(work, "_kept", TTLCache(9, work._kept.ttl, lambda: clock[0]))
    first, second = Work(files={"picks": 1}), Work(files={"picks": 2})
    for each in (first, second, Work()):
        keep("mine", each)
    keep("other", Work(files={"picks": 3}))
    clock[0] = 3600
    assert resumed("mine", first.name).files == {"picks": 1}
    assert not resumed("other", first.name).has_files and not resumed("new", "").has_files
    another_tab = resumed("mine", "")
    assert another_tab.files == {"picks": 2} and another_tab.name != second.name
    another_tab.files.clear()
    assert resumed("mine", second.name).has_files
    clock[0] = 13 * 3600
    assert not resumed("mine", first.name).has_files


def test_each_click_counts_once_and_those_of_an_earlier_session_never():
    gestures, done = Gestures(), []
    gestures.on_click("chart", done.append)
    log = [["earlier", 9, "chart", "x"], *([gestures.log, n, "chart", n] for n in (1, 2, 3))]
    for sent in (log[:2], log, log):
        gestures.act({BROWSER: {"clicks": sent}})
    assert done == [1, 2, 3]


def test_a_late_value_of_a_replaced_widget_means_nothing():
    gestures, done = Gestures(), []
    old = gestures.widget("box", "", done.append).key
    gestures.act({old: "typed"})
    assert gestures.widget("box", "typed", done.append).key == old
    new = gestures.widget("box", "clicked", done.append).key
    gestures.act({old: "typed", new: "clicked"})
    assert done == ["typed"]


def test_threads_parse_at_once():
    """The collector runs a finaliser in the middle of a tree, and that lets another thread in."""

    class Litter:
        def __init__(self):
            self.itself = self

        def __del__(self):
            time.sleep(0.0001)

    def parse(number, depth):
        if depth:
            return parse(number, depth - 1)
        Litter()
        return parsed(f"x = {[number] * 2000}")

    with ThreadPoolExecutor(4) as pool:
        trees = list(pool.map(parse, range(200), [0, 5, 10, 15] * 50))
    assert [tree.body[0].value.elts[0].value for tree in trees] == list(range(200))

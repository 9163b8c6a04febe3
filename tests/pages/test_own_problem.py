"""The pages of a problem in a user's file, and of the examples."""

import re

import pytest
from scipy.stats import norm

import bedcore
from bedcore.report import amounts, sentences
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import Figure
from bedcore.results.accuracy import Accuracy
from pages.components.compute import catalogue
from pages.components.frame import markdown
from tests.pages.test_pages import errors, rows_of, run, run_snippet, text, visit

FILE = '''"""When should we look?

Light *fades*."""
import numpy as np
from scipy.stats import norm
import bedcore

def fading(x, start, rate, gain):
    return gain * start - rate * np.log(x) * np.sqrt(gain)

problem = bedcore.problem(
    fading,
    {"start": norm(0, 2), "rate": norm(0, 1)},
    bedcore.Line(0.001, 0.1, 9, log=True),
    noise=2,
    sliders={"gain": bedcore.Slider(1, -1, 3)},
    questions={"later": lambda start, rate: start - rate, "bright": lambda start: start > 0},
    titles={"x": "Age", "receiver": "<i>look</i>", "rate": "*rate*",
            "bright": "Is it bright?", "gain": "[gain](a)"},
    units={"x": "h", "start": "mag", "data": "mag"},
)
'''


@pytest.fixture
def served(monkeypatch, tmp_path):
    """Its name is also a page's."""
    (path := tmp_path / "lessons.py").write_text(FILE)
    monkeypatch.setattr(catalogue, "_SERVED", [catalogue.ProblemFile(path)])
    monkeypatch.chdir(tmp_path)
    return path


def test_the_app_opens_on_it_in_the_users_words_and_its_exports_reproduce_it(
    served, downloads, tmp_path
):
    app = visit("")
    assert "When should we look?" in text(
        app
    ) and "These two &lt;i&gt;look&lt;/i&gt;s cut the start" in text(app)
    assert (
        re.search(r"At 0.001 h and 0.\d+ h\.", text(app))
        and "Light *fades*." in app.markdown[0].value
    )
    assert {r"\[gain\](a)", r"True \*rate\*"} <= {each.label for each in app.slider}
    app = visit("scenario?scenario=lessons&tab=share&gain=2&question=rate&noise=3")
    script = run_snippet(downloads, tmp_path)
    [error] = bedcore.accuracy(
        served, script["best"].design, gain=2, question="rate", noise=3
    ).errors
    assert f"gain {script['best'].eig:.2f} ±" in text(
        app
    ) and f"to ±{amounts.figure(error)}." in text(app)
    assert {float(row["position"]) for row in rows_of(downloads["Design (CSV)"])} == set(
        script["best"].design
    )
    report = downloads["Report"]()
    assert "about 3 mag" in report and "Age (h)" in report and "<i>look" not in report
    assert str(tmp_path) not in report + downloads["Python"] and not re.search(
        r"\d\sm\b", re.sub("<.*?>", "", report)
    )


def test_a_save_is_followed_and_a_mistake_loses_no_setting(served):
    app = visit("scenario?scenario=lessons&receivers=1&gain=2")
    before = text(app)
    served.write_text(FILE.replace("return gain * start", "return gain * strat"))
    assert "fading failed in lessons.py, line 9" in errors(run(app)).replace("\u2060", "")
    served.write_text(FILE.replace("gain * start", "gain * start / 4"))
    assert (
        not errors(run(app))
        and "This &lt;i&gt;look" in text(app)
        and text(app)[-600:] != before[-600:]
    )
    old, new = (
        float(re.search(r"start error [^,]*±([\d.]+) mag,", each)[1])
        for each in (before, text(app))
    )
    assert new > old  # The data now depend less on it.
    without_slider = (
        FILE.replace("rate, gain", "rate, gain=1")
        .replace("sliders=", "#")
        .replace('"gain": "[', '"data": "')
    )
    served.write_text(without_slider)
    assert not errors(run(app))


def test_a_file_that_it_reads_is_watched_too(served):
    served.write_text(
        FILE.replace("noise=2", f"noise=float(open({str(served.with_name('noise.txt'))!r}).read())")
    )
    [file] = catalogue.served().values()
    with pytest.raises(bedcore.InputError, match="FileNotFoundError"):
        file.problem()
    for noise in ("0.5", "0.25"):
        served.with_name("noise.txt").write_text(noise)
        assert file.problem().noise == float(noise) and file.problem() is file.problem()


def test_a_file_that_only_some_slider_value_needs_is_watched(served):
    (extra := served.with_name("extra")).write_text("1")
    served.write_text(
        FILE.replace(
            "return gain *", "return (float(open('extra').read()) if gain > 2 else gain) *"
        )
    )
    [file] = catalogue.served().values()
    file.problem().but(gain=3).make_sensor()
    assert not file.is_stale
    extra.write_text("20")
    assert file.is_stale and file.problem() is file.problem()


def test_a_slider_at_which_the_function_fails_can_be_moved_back(served):
    app = visit("scenario?scenario=lessons&gain=-1")
    assert "gives NaN" in errors(app)
    app.sidebar.slider[0].set_value(1)
    assert not errors(run(app))


def test_the_users_word_stays_text_in_a_caption(served):
    app = visit("scenario?scenario=lessons&receivers=1&tab=own&own=0.001,0.1")
    [caption] = [each.value for each in app.caption if each.value.startswith("Yours has")]
    assert r"two \<i\>look\</i\>s" in caption


def test_a_link_cannot_name_a_file(served, tmp_path):
    (other := tmp_path / "other.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    for address in (
        f"scenario?scenario={other}",
        "scenario?scenario=other",
        f"lessons?view=game&scenario={other}",
    ):
        assert "Unknown scenario" in errors(visit(address))
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("address", "expected"),
    [
        (
            "scenario?question=bright&tab=pairs&present=1",
            r"Is it bright\? This .* right yes or no.*after✚",
        ),
        ("scenario?question=later&own=0.01", r"the later error.*Yours, at 0.01 h(.*One survey){3}"),
        (
            "scenario?question=rate,start&tab=sweep&sweep=samples",
            "Last &lt;i&gt;look&lt;/i&gt; here",
        ),
        ("tradeoffs?question=later&most=2", r"The target is ±1.1"),
        ("tradeoffs?view=adaptive&placed=0.01", "What one more would add"),
        ("estimators?largest=64&seeds=1&compare=dn", "dn is .* nats off"),
    ],
)
def test_the_other_views_serve_it(served, address, expected):
    app = visit(f"{address}&scenario=lessons&receivers=1")
    assert not errors(app) and re.search(expected, text(app))


@pytest.mark.slow
def test_the_home_page_leads_to_the_examples_and_each_offers_its_file(downloads):
    home = visit("")
    for name, file in catalogue.examples().items():
        assert markdown.plain(file.title) in [caption.value for caption in home.caption]
        app = visit(f"scenario?scenario={name}&tab=file&receivers=2")
        assert not errors(app) and downloads[f"{name}.py"] == file.path.read_text(encoding="utf-8")
    shown = text(visit("scenario?scenario=volcano&tab=data&receivers=2"))
    assert all(f"{title}, up" in shown for title in ("Spread of the data", "True data"))


def test_numbers_of_any_size_keep_only_the_digits_that_count():
    assert amounts.estimate(473_123_456, 33_349_480, "t") == "473,100,000 ±33,300,000\xa0t"
    assert (
        amounts.estimate(-0.2, 10, "") == "0 ±10"
        and amounts.span(980_000.12, 980_000.57) == "980,000.12 to 980,000.57"
    )
    figure = Figure("", Axis("Count"), Axis("Error"))
    figure.line("", "red", [1, 2], [3e-19, 1e-19])
    assert figure.spec(12, dict)["layer"][1]["encoding"]["y"]["axis"]["format"] == "~e"


def test_a_sentence_sums_up_many_parameters():
    prior = {f"p{index}": norm() for index in range(6)}
    problem = bedcore.problem(
        lambda x, **given: x * sum(given.values()), prior, bedcore.Line(0, 1), 1
    )
    before, after = (
        Accuracy((2.0,) * 6, None, (), True),
        Accuracy((1, 1, 0.2, 1, 1.6, 1), None, (), True),
    )
    assert "6 errors between <b>10%</b> (p2) and <b>80%</b> (p4)" in sentences.change(
        problem, before, after
    )

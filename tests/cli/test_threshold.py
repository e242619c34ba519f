import pytest

QUESTION = "threshold", "--epsilon", "0.2", "--delta", "0.1", "--length", 10**4


def test_json(cli):
    report = cli(*QUESTION, "--json").json
    assert (report["paper"], report["afp"], report["fallback"]) == (5883, 3992, None)
    assert report["chernoff"] == report["steps"]["chernoff"] == 1110
    assert report["too_small"]["thresh"] < report["tight"] <= 212
    assert list(report["steps"]) == ["paper", "afp", "chernoff", "tails", "level", "admissions"]


def test_the_text_shows_each_step_and_what_the_certificate_rests_on(cli):
    text = cli(*QUESTION).out
    assert "3,992  ÷ 1.47" in text
    assert "chernoff  1,110  proved in Coq" in text
    assert text.count("÷") == 5
    assert "floating-point" in text


def test_a_short_stream(cli):
    assert "tight is m + 1" in cli("threshold", "--length", 20).out


def test_a_fallback_is_announced(cli):
    result = cli("threshold", "--length", 10**900, "--epsilon", "1e-399")
    assert "epsilon ≥ 0.001" in result.err
    assert "rests on Chernoff's bound" in result.out


def test_a_thresh_gets_its_epsilon_by_each_kind_of_evidence(cli):
    question = "threshold", "--thresh", "1,110", "--delta", "0.1", "--length", "1e4"
    report, text = cli(*question, "--json").json, cli(*question).out
    assert (report["epsilons"]["chernoff"], report["rests_on"]) == (0.2, "tight")
    assert f"ε = {report['epsilon']}  certified in floating point" in text
    assert text.count("  proved in Coq") == 3


@pytest.mark.parametrize(
    ("thresh", "length", "words"),
    [(100, 10**4, "chernoff  no ε below 1"), (21, 20, "ε = 0:"), (10**9, 10**10, "on Chernoff's")],
)
def test_what_a_thresh_gives_at_the_edges(cli, thresh, length, words):
    assert words in cli("threshold", "--thresh", thresh, "--length", length).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "--length"),
        (["--length", 0], "1 or more"),
        (["--length", 9, "--epsilon", 0], "epsilon"),
        (["--length", 9, "--delta", "nan"], "delta"),
        (["--length", 9, "--thresh", 0], "thresh must be"),
        (["--length", 9, "--thresh", 5, "--epsilon", "0.1"], "not both"),
        (["--length", 10**6, "--thresh", 26], "takes a thresh of 27"),
    ],
)
def test_refusals(cli, arguments, cause):
    assert cli("threshold", *arguments).refused(cause)

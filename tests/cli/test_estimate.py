import gzip
import signal
import subprocess
import sys
import unicodedata

import pytest

from cvm_ref import FAIL, algorithm1, estimate
from cvm_ref.cli import _decode, _streams
from cvm_ref.run.catalogue import ALGORITHMS

CLEAN = "café\nCafé\nnaïve tea\n0\ncafé\n"
CVM_REF = [sys.executable, "-m", "cvm_ref"]


@pytest.fixture
def file(tmp_path):
    def write(data):
        path = tmp_path / "items.txt"
        path.write_bytes(data)
        return path

    return write


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "no last newline": CLEAN.strip().encode(),
    "padded": CLEAN.replace("\n", " \t\n\n\xa0", 2).encode(),
    "partly decomposed": (unicodedata.normalize("NFD", CLEAN[:5]) + CLEAN[5:]).encode(),
    "joined": CLEAN[:-5].encode("utf-8-sig") + CLEAN[-5:].encode("utf-8-sig"),
    "DOS": CLEAN.encode() + b"\x1a",
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("chunk", [7, 1 << 16])
def test_files_as_people_save_them(cli, file, monkeypatch, data, chunk):
    monkeypatch.setattr(_decode, "_CHUNK", chunk)
    lines = cli("estimate", file(data), "--json").json
    words = cli("estimate", file(data), "--words", "--json").json
    assert (lines["items"], lines["estimate"], words["items"], words["estimate"]) == (5, 4, 6, 4)


def test_a_legacy_code_page_is_counted_by_line_and_asked_for_by_word(cli, file):
    path = file(CLEAN.encode("cp1252"))
    result = cli("estimate", path, "--json")
    assert (result.json["estimate"], result.err.count("byte for byte")) == (4, 1)
    assert cli("estimate", path, "--words").refused("0xe9 on line 1")
    assert cli("estimate", path, "--words", "--encoding", "cp1252", "--json").json["estimate"] == 4


def test_words_lose_punctuation_at_their_ends_and_case(cli):
    result = cli(
        "estimate", "--stream", "“Straße”! STRASSE -- don't (Don't) …", "--words", "--json"
    )
    assert (result.json["items"], result.json["estimate"]) == (4, 2)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x7fELF\x02\x01\x01\x00\x00\x00" * 9, "binary"),
        (bytes(range(1, 256)), "binary"),
        (b"a\n" * 50_000 + b"\x00", "binary"),
        (gzip.compress(b"a\n", mtime=0), "gzip"),
        ("é\n".encode() + "é\n".encode("cp1252"), "partly UTF-8"),
        ("é\xa0\né\n".encode("cp1252"), "no-break space"),
        (CLEAN.encode("utf-16")[:-1], "not utf-16"),
    ],
    ids=range(7),
)
def test_what_is_not_text_is_refused(cli, file, data, cause):
    assert cli("estimate", file(data)).refused(cause)


def test_an_endless_line_is_refused(cli, file, monkeypatch):
    monkeypatch.setattr(_streams, "MAX_ITEM_LENGTH", 100)
    path = file(b"word " * 99)
    assert cli("estimate", path).refused("--words")
    assert cli("estimate", path, "--words", "--json").json["items"] == 99


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give one stream"),
        ("x --stream a", "give one stream"),
        ("no-such-file", "No such file"),
        (".", "cannot read ."),
        ("--stream a --epsilon 1", "epsilon"),
        ("--stream a --delta nan", "delta"),
        ("--stream a --thresh 0", "thresh"),
        ("--stream a --thresh x", "--thresh"),
        ("--stream a --seed -1", "seed"),
        ("--stream a --algorithm 3", "knuth-d"),
        ("--stream a --algorithm morris --thresh 3", "no buffer"),
        ("--stream a,b,c --max-length 2", "longer than"),
        ("--stream a --max-length 1,5", "not an integer such as"),
        ("--stream a --max-length -1", "0 or more"),
        ("--stream a --encoding rot13", "not a text encoding"),
        ("--stream a --bogus", "--bogus"),
    ],
)
def test_bad_usage_gets_one_line(cli, arguments, cause):
    assert cli("estimate", *arguments.split()).refused(cause)


@pytest.mark.parametrize("million", ["1000000", "1,000,000", "1_000_000", "1e6", "10E5", "10^6"])
def test_large_numbers_as_people_write_them(cli, million):
    assert (
        cli("estimate", "--stream", "a", "--max-length", million, "--json").json["thresh"] == 32705
    )


def test_an_empty_file_has_no_distinct_items(cli, file):
    assert cli("estimate", file(b""), "--json").json["estimate"] == 0


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_reported_seed_repeats_the_run_and_the_trace_ends_at_it(cli, algorithm):
    arguments = ["estimate", "--stream", ",".join(map(str, range(400))), "--algorithm", algorithm]
    arguments += ["--json"] if algorithm in ("morris", "min-hash") else ["--json", "--thresh", 60]
    first = cli(*arguments).json
    again = cli(*arguments, "--seed", first["seed"], "--trace")
    assert again.json == first
    assert float(again.err.split()[-1]) == pytest.approx(first["estimate"], abs=0.01)


def test_estimate_is_algorithm_1_with_the_same_seed():
    results = [estimate(range(99), thresh=3, seed=seed).estimate for seed in range(20)]
    assert results == [algorithm1(range(99), thresh=3, rng=seed) for seed in range(20)]
    assert FAIL in results


def test_fail_is_null_and_exit_1(cli):
    result = cli("estimate", "--stream", "a,b,c,d", "--thresh", 3, "--seed", 2, "--json")
    assert (result.status, *map(result.json.get, ("estimate", "items", "level"))) == (1, None, 3, 1)


def test_the_trace_shows_items_as_text(cli):
    out = cli("estimate", "--stream", "\x1b[31mred,[bold]x", "--trace").out
    assert [line.split() for line in out.splitlines()[:3]] == [
        ["i", "item", "p", "|X|", "estimate"],
        ["1", r"\x1b[31mred", "1", "1", "1"],
        ["2", "[bold]x", "1", "2", "2"],
    ]


def test_a_pipe_gets_a_stated_bound():
    done = subprocess.run(
        [*CVM_REF, "estimate", "-"], input="a\nb\na", capture_output=True, text=True
    )
    assert "10^12" in done.stderr
    assert done.stdout.startswith("2 distinct items, exactly")
    assert "thresh 56,623" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_without_a_traceback():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [*CVM_REF, "estimate", "-"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    ) as process:
        process.stdin.write(b"a\n" * 200_000)  # More than a pipe holds, so it is reading by now.
        process.send_signal(signal.SIGINT)
        _, err = process.communicate()
    assert (process.returncode, err.splitlines()[-1]) == (130, b"cvm-ref: interrupted")


def test_help_and_estimate_import_nothing_heavy():
    program = (
        "import sys; from cvm_ref.cli.app import run; run(['--help']);"
        "run(['estimate', '--stream', 'a']);"
        "print({'numpy', 'scipy', 'matplotlib', 'distributed'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split()[-1] == b"set()"

import gzip
import os
import random
import re
import stat
from pathlib import Path

import pytest

from lrpmodels import InputError
from lrpmodels.instances import read_instance, read_solution, write_instance
from lrpmodels.instances.files import decode, ensure_writable, write_atomically
from lrpmodels.instances.layouts.detection import parse_instance, parse_solution

INSTANCES = ["prodhon.txt", "akca.txt", "cordeau.txt", "sections.txt", "schneider.json", "instance-1.json"]
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and modes")


@pytest.mark.parametrize("name", INSTANCES)
def test_encodings_and_line_ends_change_nothing(sample, tmp_path, name):
    text, path = sample(name).read_text(encoding="utf-8"), tmp_path / name
    for encoding in ENCODINGS:
        for line_end, file_end in [("\r\n", "\x1a"), ("\r", ""), (" \n\n", "\n")]:
            path.write_bytes((text.replace("\n", line_end) + file_end).encode(encoding))
            assert read_instance(path) == read_instance(sample(name))


@pytest.mark.parametrize(
    ("encoding", "told"), [("cp1252", "Windows-1252"), ("utf-16-le", "UTF-16"), ("utf-16", ""), ("utf-8", "")]
)
def test_only_a_guessed_encoding_is_told(sample, tmp_path, caplog, encoding, told):
    (tmp_path / "input").write_bytes(sample("sections.txt").read_text(encoding="utf-8").encode(encoding))
    assert read_instance(tmp_path / "input").name == "three in Zürich"
    assert re.findall(r"read as ([\w-]+);.*--encoding", caplog.text) == ([told] if told else [])


@pytest.mark.parametrize("word", ["é", "5 €", "“Le Bon”", "O’Neil", "ÀÉÎ", "½ – ¼", "±§¶", "$%&*", "Ã", "£"])
def test_short_and_chaotic_text_is_read_as_it_was_written(word):
    long = "id\tname\n" + "17\t3.5\n" * 900 + f"9\t{word}"
    for text in (f"id,name\n1,{word}", f'{{"name":"{word}"}}', f"# coding: cp1252\n{word};;;", long):
        for encoding in ["utf-8", *ENCODINGS]:
            for end in ("", "\n"):  # an even number of bytes may pass for UTF-16
                assert decode((text + end).encode(encoding), "file") == text


@pytest.mark.parametrize(
    "start", ["ÀÉÎ", "½ – ¼", "№,имя", "客户编号,名称,需求", "★★★★★★★★★", "#########", "\t\t\t\t"]
)
def test_utf_16_without_a_mark_may_start_with_anything(start):
    text = f"{start},id,x,y" + "\n1,2.5,3,4" * 9
    for encoding in ("utf-16-le", "utf-16-be"):
        assert (
            decode(text.encode(encoding), "file") == decode(text.encode(encoding), "file", encoding) == text
        )


@pytest.mark.parametrize("text", ["Zürich", ",£,B\n£,0,1\nB,1,0"])
def test_western_text_that_is_also_valid_utf_16_stays_western(text):
    assert decode(f"{text}\n\n".encode("cp1252"), "file") == text.rstrip()


@pytest.mark.parametrize(
    ("word", "code_page"),
    [("Київ", "cp1251"), ("北京", "gbk"), ("é", "iso8859-1"), ("Šibenik", "mac-croatian")],
)
def test_a_named_code_page_serves_for_what_is_not_unicode(word, code_page, caplog):
    for encoding in (code_page, "utf-8", "utf-16"):
        assert decode(f"id,name\n1,{word}".encode(encoding), "file", code_page) == f"id,name\n1,{word}"
    assert not caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n", "the file is empty"),
        (b"# soon\n", "the file holds nothing but comments"),
        (gzip.compress(b"3\n2\n", mtime=0), "the file is compressed with gzip, not text"),
        (b"PK\x03\x04" + bytes(20), "the workbook is damaged"),
        (b"\x7fELF" + bytes(20), "the file is binary, not text"),
        (bytes(range(256)), "the file is not text in Unicode or Windows-1252; save the file as UTF-8"),
        (b"3\r\n2\r\n\0", "line 3: the file is not plain text: it holds the control character"),
        (b"NAME : \x81\n", "the file is not text in Unicode or Windows-1252"),
        ("3\n2\n".encode("utf-16")[:-1], "line 1: the file is not plain text"),
    ],
)
def test_files_that_are_no_text(tmp_path, refusal, content, message):
    (tmp_path / "input").write_bytes(content)
    assert refusal(tmp_path / "input").startswith(message)


def test_paths_that_are_no_file(tmp_path, refusal):
    assert refusal(tmp_path) == "cannot read the file: it is a folder"
    assert refusal(tmp_path / "absent.json") == "cannot read the file: it does not exist"
    assert refusal("a\0b").startswith("cannot read the file")
    assert refusal("smal").endswith("did you mean 'small'?")


def test_a_file_comes_before_the_bundled_example_of_its_name(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tiny").write_bytes(sample("akca.txt").read_bytes())
    (tmp_path / "small").mkdir()
    assert (len(read_instance("tiny").customers), len(read_instance("small").customers)) == (3, 12)


@pytest.mark.parametrize("name", INSTANCES)
def test_a_file_cut_short_is_never_another_instance(sample, name):
    text = sample(name).read_text(encoding="utf-8")
    whole = parse_instance(text)
    refused = 0
    for end in range(len(text)):
        try:
            assert parse_instance(text[:end]) == whole
        except InputError:
            refused += 1
    assert refused > 0.85 * len(text)


@pytest.mark.parametrize(
    "name", [*INSTANCES, "instance-1-matrix.json", "result-1.json", "hgamp.txt", "inria.txt"]
)
def test_damaged_files_end_in_a_result_or_in_our_error_with_a_line(sample, name):
    rng = random.Random(name)
    instance = read_instance(sample("prodhon.txt"))
    is_plan = name in ("result-1.json", "hgamp.txt", "inria.txt")
    pieces = re.findall(r'"[^"]*"|[\w.-]+|\s+|.', sample(name).read_text(encoding="utf-8"))
    strangers = [
        "",
        "\n",
        "-1",
        "0",
        "1e400",
        "null",
        "true",
        "[]",
        "{}",
        "[[1]]",
        '""',
        '"\\ud800"',
        "NaN",
        "²",
    ]
    for _ in range(400):
        damaged = list(pieces)
        for _ in range(rng.randint(1, 2)):
            damaged[rng.randrange(len(damaged))] = rng.choice(rng.choice([strangers, pieces]))
        try:
            parse_solution("".join(damaged), instance) if is_plan else parse_instance("".join(damaged))
        except InputError as error:
            assert error.place.startswith("line ")


def test_a_solution_must_be_a_file(tmp_path, refusal):
    assert refusal(tmp_path, lambda path: read_solution(path, read_instance("tiny"))).endswith(
        "it is a folder"
    )


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    write_atomically(path, "öld")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"plan\.json: cannot write the file: no space left on device"):
        write_atomically(path, b"new")
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("plan.json", "öld".encode())]


def test_places_that_cannot_be_written(tmp_path, refusal):
    def write(path):
        write_atomically(path, "")

    assert refusal(tmp_path, write).endswith("it is a folder")
    assert refusal(f"{tmp_path}/new/", write).endswith("it is a folder")
    assert refusal(tmp_path / "absent" / "plan.json", write).endswith("its folder does not exist")


@posix_only
def test_writing_keeps_links_and_modes(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, "new")
    assert (link.is_symlink(), target.read_text(), stat.S_IMODE(target.stat().st_mode)) == (
        True,
        "new",
        0o600,
    )


@posix_only
def test_a_redirected_stream_is_added_to(tmp_path):
    (tmp_path / "log").write_text("first ")
    with (tmp_path / "log").open("a") as stream:
        write_atomically(f"/dev/fd/{stream.fileno()}", "second")
    assert (tmp_path / "log").read_text() == "first second"


def test_a_misspelt_option_is_named():
    with pytest.raises(InputError, match="did you mean 'max_depots'"):
        read_instance("tiny", max_depot=1)


def test_a_name_in_place_of_an_instance_is_refused(tmp_path):
    with pytest.raises(InputError, match="only an Instance can be written"):
        write_instance("tiny", tmp_path / "tiny.json")
    with pytest.raises(InputError, match="for an Instance, not for str"):
        read_solution(tmp_path / "plan.json", "tiny")


@pytest.mark.parametrize("text", ["ÀÉÎ;x;y\n1;2;3", "±§¶;x;y\n1;2;3", '"ÀÉÎ","ÀÉÎ","ÀÉÎ"', ",½ – ¼,B"])
def test_valid_utf_8_is_utf_8_though_windows_1252_looks_tidier(text):
    assert decode(text.encode(), "file") == text


@pytest.mark.parametrize("write", [ensure_writable, lambda path: write_atomically(path, "text")])
def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch, write):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(13, "Access is denied")

    # As on Windows, where `os.access` does not see the denial.
    with monkeypatch.context() as patch, pytest.raises(InputError, match="ccess is denied"):
        patch.setattr(os, "open", denied)
        patch.setattr(Path, "open", denied)
        write(tmp_path / "plan.json")
    assert Path(tries[0]).name.startswith(".lrpmodels-") and not list(tmp_path.iterdir())

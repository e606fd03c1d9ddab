import ast
import json
import re

import nbformat
import pytest

import lrpmodels
from lrpmodels.cli.app import run
from lrpmodels.teaching.course import file_name, lessons

LESSON = "01-locating-first.ipynb"


def text_of(path):
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)


@pytest.mark.parametrize("solutions", [False, True])
def test_the_notebooks_are_valid_and_have_text_formulas_and_code(tmp_path, solutions):
    written = lrpmodels.course(tmp_path / "new" / "folder", solutions=solutions)
    assert len(written) == 17 and set(written.values()) == {"written"}
    for path in written:
        nbformat.validate(notebook := json.loads(path.read_bytes()))
        for cell in notebook["cells"]:
            if cell["cell_type"] == "code":
                ast.parse("".join(cell["source"]))
        assert "$$" in text_of(path) and not re.search(r"# (solution|blank|end|%%)\b", text_of(path))
        assert ("For the lecturer" in text_of(path)) == solutions
        assert text_of(path).count("Your turn") == (0 if solutions else 2)


def test_the_students_copy_holds_no_solution(tmp_path):
    lrpmodels.course(tmp_path)
    for lesson in lessons():
        solutions = re.findall(r"# solution\n(.*?) *# blank\n", lesson.read_text("utf-8"), re.DOTALL)
        assert len(solutions) == 2
        text = text_of(tmp_path / file_name(lesson))
        for solution in solutions:  # a blank may share a line or two with it
            lines = [line.strip() for line in solution.splitlines() if len(line.strip()) > 25]
            assert sum(line in text for line in lines) < len(lines) / 2


def test_the_lessons_import_only_public_names():
    for lesson in lessons():
        for node in ast.walk(ast.parse(lesson.read_bytes())):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "lrpmodels":
                assert node.attr in lrpmodels.__all__
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lrpmodels"):
                public = [
                    *getattr(__import__(node.module, fromlist=["_"]), "__all__", ()),
                    "bounds",
                    "common",
                ]
                assert {alias.name for alias in node.names} <= set(public)


def test_an_edited_notebook_is_kept_and_a_deleted_one_comes_back(tmp_path, capsys):
    edited, broken, deleted, *_ = lrpmodels.course(tmp_path)
    edited.write_bytes(mine := edited.read_bytes().replace(b"Your turn", b"My turn"))
    broken.write_text("half a file")
    deleted.unlink()
    assert run(["course", str(tmp_path), "--json"]) == 0
    out, err = capsys.readouterr()
    assert [it["status"] for it in json.loads(out)["notebooks"]][:4] == [
        "kept",
        "kept",
        "written",
        "unchanged",
    ]
    assert edited.read_bytes() == mine and broken.read_text() == "half a file"
    assert f"{edited} differs from the lesson and is left alone" in err


@pytest.mark.parametrize("first", [{"solutions": True}, {"student": "Student 1"}])
def test_two_copies_never_share_a_folder(tmp_path, first):
    deleted, *_ = lrpmodels.course(tmp_path, **first)
    deleted.unlink()
    with pytest.raises(lrpmodels.InputError, match="write each copy to a folder of its own"):
        lrpmodels.course(tmp_path)
    assert not deleted.exists()


def test_each_student_gets_a_folder_and_their_name_stays_text(tmp_path):
    names = {"student-1": "Student 1", "up": "../../up", "o-x-é": 'O\'X "É" \\'}
    (tmp_path / "class.txt").write_text("\r\n\r\n".join(names.values()), encoding="utf-8-sig")
    assert run(["course", str(tmp_path / "out"), "--students", str(tmp_path / "class.txt")]) == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == set(names)
    for folder, name in names.items():
        (value,) = re.findall(r"^STUDENT = (.*)", text_of(tmp_path / "out" / folder / LESSON), re.MULTILINE)
        assert ast.literal_eval(value) == name


@pytest.mark.parametrize(
    ("names", "flags", "message"),
    [
        ("A B\nC\na-b", ["out", "--students", "list"], "list, line 3: 'a-b' would share a folder"),
        ("A\n???", ["out", "--students", "list"], "list, line 2: a student's name needs a letter"),
        ("A" * 300, ["out", "--students", "list"], "must fit a folder's"),
        ("\n", ["out", "--students", "list"], "list: "),
        ("A", ["out", "--students", "list", "--student", "B"], "not both"),
        ("A", ["out", "--students", "other"], "other: cannot read the file"),
        ("A", ["list"], "list: cannot be the course's folder: it is a file"),
        ("A", ["list/below"], "cannot be the course's folder"),
        ("A", [""], "is empty"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, monkeypatch, capsys, names, flags, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list").write_text(names)
    assert run(["course", *flags]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["list"]

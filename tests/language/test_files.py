import os
import stat

import pytest

from certify import InputError, Limits, files

TEXT = "# größer\nprove x² × 2 >= 0\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, end):
    path = tmp_path / "file"
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert files.read_text(path, Limits()) == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("x²\n".encode() + b"\xb2", "line 2: the text is not valid UTF-8"),
        ("# ok\nзадача".encode("cp1251"), "line 2: the text is neither"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"\x7fELF\x02\x01\x01\0\0\0\x03", "not a text file"),
        (b"x" * 101, "limit on size"),
    ],
)
def test_unreadable_contents(tmp_path, data, message):
    path = tmp_path / "file"
    path.write_bytes(data)
    with pytest.raises(InputError, match=message):
        files.read_text(path, Limits(size=100))


def test_unreadable_paths(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "none", "no such file")]:
        with pytest.raises(InputError, match=message):
            files.read_text(path, Limits())


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch, failure):
    path = tmp_path / "file"
    path.write_text("old")

    def fail(descriptor):
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, InputError)):
        files.write_atomically(path, "new")
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["file"]


def test_a_write_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    files.write_atomically(link, "α")
    assert link.is_symlink()
    assert path.read_bytes() == "α".encode()
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    files.write_atomically(path, b"data")
    assert os.read(reader, 10) == b"data"
    os.close(reader)


def test_require_writable(tmp_path):
    source = tmp_path / "input"
    source.write_text("prove x")
    os.link(source, tmp_path / "alias")
    for path, message in [
        (tmp_path, "folder"),
        (tmp_path / "none" / "out", "no such file or folder"),
        (source / "out", "not a directory"),
        (tmp_path / ("x" * 300), "too long"),
        (tmp_path / "alias", "also the input"),
    ]:
        with pytest.raises(InputError, match=message):
            files.require_writable(path, [source])
    files.require_writable(tmp_path / "out", [source, "x > 0"])
    assert sorted(os.listdir(tmp_path)) == ["alias", "input"]


def test_a_failed_write_names_its_path(tmp_path):
    path = tmp_path / "results.jsonl"
    message = "cannot write .*results.jsonl: no space left"
    with pytest.raises(InputError, match=message), files.writing(path):
        raise OSError(28, "No space left on device")

import os
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from dfmlp.support.files.saving import save_file

on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs pipes and links")


def test_threads_that_save_at_once_do_not_mix_their_files(tmp_path):
    def save(number):
        save_file(tmp_path / f"{number}.txt", bytes([number]) * 300_000, False)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(save, range(64)))
    saved = {path.name: set(path.read_bytes()) for path in tmp_path.iterdir()}
    assert saved == {f"{number}.txt": {number} for number in range(64)}


@on_posix
@pytest.mark.parametrize("force", [False, True])
def test_a_pipe_is_written_to_and_stays_a_pipe(tmp_path, force):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        read = pool.submit(pipe.read_bytes)
        save_file(pipe, b"text", force)
    assert (read.result(), pipe.is_fifo()) == (b"text", True)


@on_posix
def test_a_link_and_the_mode_of_a_file_are_kept(tmp_path):
    (target := tmp_path / "marks.csv").write_text("old")
    target.chmod(0o600)
    (link := tmp_path / "link.csv").symlink_to(target)
    save_file(link, b"new", True)
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert stat.S_IMODE(target.stat().st_mode) == 0o600

"""Writing a deployment's files. Any of them may hold a secret, so none is readable by the world."""

import fcntl
import os
import stat
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from controller.errors import InputError

PRIVATE, SHARED = 0o600, 0o640
"""For the owner alone; and also for its group to read."""

Files = dict[Path, tuple[str, int]]
"""The text and the mode of each."""


def write_new(files: Files) -> None:
    """All of them, or none. No file is overwritten."""
    with ExitStack() as written:
        for path, (text, mode) in files.items():
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(mode=mode, exist_ok=False)
                written.callback(path.unlink)
                path.write_text(text, encoding="utf-8", errors="surrogateescape")
            except OSError as error:
                raise InputError(f"{path}: not written: {error.strerror}") from error
        written.pop_all()


@contextmanager
def editing(path: Path) -> Iterator[None]:
    """Wait for any other editor of this file. The lock ends when the file is replaced, so replace it last."""
    while True:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                yield
                return


def rewrite(texts: Mapping[Path, str]) -> None:
    """Each file is replaced in one step, once all are on disk. It keeps its owner, and is closed to the world."""
    drafts: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            real = path.resolve()
            before = real.stat()
            descriptor, name = tempfile.mkstemp(dir=real.parent, prefix=f".{real.name}.")
            drafts[real] = Path(name)
            with open(descriptor, "wb") as draft:  # noqa: PTH123
                os.fchown(descriptor, before.st_uid, before.st_gid)
                os.fchmod(descriptor, stat.S_IMODE(before.st_mode) & 0o770)
                draft.write(text.encode())
                draft.flush()
                os.fsync(descriptor)
        for path, draft_path in drafts.items():
            draft_path.replace(path)
    except OSError as error:
        raise InputError(f"{path}: not written: {error.strerror}") from error
    finally:
        for draft_path in drafts.values():
            with suppress(OSError):
                draft_path.unlink()

import re
import sys
from io import BytesIO, TextIOWrapper
from types import SimpleNamespace

import pytest

from tools.cli.main import main


@pytest.fixture
def cli(monkeypatch, capsys):
    """The command line in this process. `shown` holds the passwords that it printed."""

    def run(*arguments, typed="", status=0):
        monkeypatch.setattr(sys, "argv", ["naliv", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(f"{typed}\n".encode())))
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        assert ended.value.code == status, out + err
        return SimpleNamespace(out=out, err=err, shown=dict(re.findall(r"^  (\w+): (\w+)$", out, re.MULTILINE)))

    return run

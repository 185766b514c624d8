from pathlib import Path

import pytest

from controller.errors import InputError
from controller.files.text import decode, read_bytes
from controller.files.toml import read_toml

PATH = Path("file")
RUSSIAN = [
    "Температура воды;Масса",
    "ПРОТОКОЛ ПОВЕРКИ № 7",
    "a;b\n1;да\n2;нет",
    "a;b\n1;да",
    "a\n2\u00a0000,5",
    "water, °C",
    'owner = "ООО Ёлка"',
    "Объём, л",
]


@pytest.mark.parametrize("text", RUSSIAN)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"])
def test_every_encoding_gives_the_same_text(text, encoding):
    assert decode(text.encode(encoding), PATH) == text


def test_signs_that_only_one_code_page_has():
    assert decode("t\n–5,5".encode("cp1251"), PATH) == "t\n–5,5"
    report = "Отчёт\n" + "═" * 60
    assert decode(report.encode("cp866"), PATH) == report


def test_line_ends():
    assert decode(b"a\r\nb\rc\nd\x1a", PATH) == "a\nb\nc\nd"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("mass, т".encode("cp866"), "too little text"),  # also `mass, в` in Windows-1251
        ("Société Générale".encode("cp1252"), "not UTF-8"),
        ("北京市朝阳区建国门外大街".encode("gbk"), "not UTF-8"),
        ("Масса\nвод".encode() + b"\xfb", "line 2"),
        ("text".encode("utf-16")[:-1], "utf-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_what_cannot_be_told_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, PATH)


def test_size_limit_and_absent_file(tmp_path):
    path = tmp_path / "big"
    path.write_bytes(b"x" * 11)
    assert read_bytes(path, 11) == b"x" * 11
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(path, 10)
    for unreadable in (tmp_path, tmp_path / "absent", tmp_path / "a\0b"):
        with pytest.raises(InputError, match="cannot be read"):
            read_bytes(unreadable, 10)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("// a = 1", "a comment begins with #"),
        ("a = 1 ; litres", "a comment begins with #"),
        ("\u0430 = 1", "Latin letters"),
        ("a = 10.0.0.5", "an address goes in quotes"),
        ("a = { address = 02 }", "leading zeros"),
        ("a = 100L", "without its unit"),
        ("k = 0,99", "decimal point"),
        ("k = 2 000", "no spaces"),
        ("k = 21.12.2026", "write a date"),
        ("k = secret", "in quotes"),
        ("k = «a»", "straight quotes"),
        ("k = −5", "hyphen"),
        ("k\u00a0= 1", "no-break space"),
        ('k = "C:\\data\\x.csv"', "write /"),
    ],
)
def test_slips_in_toml_are_named_and_the_line_is_not_shown(tmp_path, line, hint):
    path = tmp_path / "job.toml"
    path.write_text(f"a = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 2.*{hint}") as caught:
        read_toml(path)
    assert line not in str(caught.value)

import pytest

from controller.errors import InputError
from tools.board.settings import read_settings
from tools.templates import template


@pytest.mark.parametrize(
    ("right", "slip", "message"),
    [
        ('"pin": 25', '"pin": "26"', "pump.output.pin: should be a number from 0 to 255 without quotes"),
        ('"pin": 25', '"pin": 256', "pump.output.pin: should be a number from 0 to 255"),
        ('"pin": 33', '"pin": 33, "inverted": true', "permissives.ground.inverted: unknown key; did you mean invert?"),
        ('{"pin": 33}', '"not fitted"', 'permissives.ground: should be {"pin": …} or "not_fitted"'),
    ],
)
def test_a_slip_is_one_line_with_its_key_and_its_cause(tmp_path, right, slip, message):
    path = tmp_path / "board.json"
    path.write_text(template("board").with_suffix(".json").read_text().replace(right, slip))
    with pytest.raises(InputError) as caught:
        read_settings(path)
    [line] = str(caught.value).splitlines()
    assert line.startswith(f"{path}: {message}")

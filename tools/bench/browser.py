"""The HMI's overview in a real browser, on the same machine as the controller."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec

from controller.mqtt.endpoint import Endpoint


@contextmanager
def overview_open(url: str, login: Endpoint) -> Iterator[bool]:
    """It gives False, and opens nothing, on a machine without Chromium or Playwright."""
    chromium = shutil.which("chromium")
    if not (chromium and find_spec("playwright")):
        yield False
        return
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, closing(playwright.chromium.launch(executable_path=chromium)) as browser:
        page = browser.new_page(viewport={"width": 1024, "height": 768})
        page.goto(url)
        page.fill("[name=user]", login.username or "")
        page.fill("[name=password]", login.password or "")
        page.keyboard.press("Enter")
        page.wait_for_selector("main:not(.stale) .tile")
        yield True
        page.wait_for_selector("main:not(.stale) .tile")  # it has kept up to the end

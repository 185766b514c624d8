"""A page in the browser, used as a person would: by what its buttons and fields say."""

from datetime import date, timedelta

from tests.programs import PATIENCE_S

PANEL = {"width": 1024, "height": 768}
PHONE = {"width": 390, "height": 844}

QUICK_HANDS = """{
  const later = setTimeout;
  window.setTimeout = (work, ms, ...rest) => later(work, ms === 600 ? 0 : ms, ...rest);
}"""
"""A script for long procedures: no wait between two commands. The guard against a double tap has its own test."""


def in_days(days):
    return (date.today() + timedelta(days=days)).isoformat()


class Screen:
    def __init__(self, browser, url, lang="en", size=PANEL, script=None, **options):
        self.errors = []
        self.page = page = browser.new_page(viewport=size, locale=lang, **options)
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self._logged)
        if script:
            page.add_init_script(script)
        page.goto(url)
        self.main = page.locator("main")
        self.banner = page.locator(".banner")
        self.stops = page.locator("footer.stops")
        self.state = page.locator(".units .badge")

    def _logged(self, message):
        if message.type == "error" and not message.text.startswith("WebSocket connection to"):
            self.errors.append(message.text)

    def sign_in(self, user, password):
        self.fill(user=user, password=password)
        self.page.get_by_role("button", name="Sign in").click()

    def until_live(self):
        self.page.wait_for_selector(".frame[data-role] main:not(.stale)")

    def go(self, route):
        self.page.evaluate("(route) => { location.hash = `#/${route}`; }", route)
        self.page.wait_for_selector(f"main[data-page={route.partition('/')[0]}]")

    def button(self, name):
        return self.main.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def unfold(self, title):
        self.main.locator("summary", has_text=title).click()

    def fill(self, **texts):
        for name, text in texts.items():
            field = self.main.locator(f"[name='{name}']:visible").first
            if field.evaluate("(field) => field.tagName") == "SELECT":
                field.select_option(str(text))
            else:
                field.fill(str(text))

    def upload(self, *paths):
        self.main.locator("[type=file]").set_input_files(paths)

    def simulate(self, button):
        """Press a button of the simulator panel, for the unit whose page is open. Returns what the panel says."""
        if not self.page.locator(".simulator").count():
            self.page.click(".simulator-switch")
        with self.page.expect_response(lambda response: response.request.method == "POST") as caught:
            self.page.click(f"[data-sim={button}]")
        answer = caught.value.json()
        assert "error" not in answer
        return answer

    def download(self, button):
        with self.page.expect_download() as caught:
            button.click()
        return caught.value

"""A supervisor's shift, with nothing but the dashboard.

It is worked three times: at a desk, on a tablet behind a proxy's path prefix, and on a tablet with
scripts off. Every name in it holds markup, which must stay text.
"""

import sys
import tempfile

from harness import EXAMPLES, SCREENS, Service, chromium, tab
from playwright.sync_api import Locator, Page, expect
from proxy import prefixed


class Shift:
    def __init__(self, page: Page, name: str) -> None:
        self.page = page
        self.cell, self.family, self.pocket = (f"<i>{it} {name}/?" for it in ("C", "F", "T"))
        self.parts = [f"<i>SN-{number} {name}&" for number in (1, 2)]

    def link(self, name: str) -> None:
        self.page.get_by_role("link", name=name).first.click()

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def field(self, label: str) -> Locator:
        return self.page.get_by_label(label, exact=True)

    def see(self, text: str) -> None:
        expect(self.page.get_by_text(text).first).to_be_visible()
        expect(self.page.locator("i")).to_have_count(0)

    def holes_left(self) -> int:
        return int(self.page.locator("#holes-left").inner_text())

    def describe_the_cut(self, diameter: str) -> None:
        self.field("Diameter, mm").fill(diameter)
        self.field("Thickness, mm").fill("10")
        self.field("Speed, rpm").fill("4000")
        self.field("Feed, mm/rev").fill("0.05")
        self.field("Flank wear, µm").fill("100")
        self.field("Plies that may lift").fill("6")

    def upload_past_lives(self) -> None:
        self.link("Upload")
        self.link("Past lives")
        self.field("Family").fill(self.family)
        self.field("File").set_input_files(EXAMPLES / "past-lives.csv")
        self.press("Preview")
        self.see("is new, so its setup is needed too")
        self.describe_the_cut("6.35")
        self.press("Preview")
        self.see("The holes of its whole life")
        self.press("Store these lives")
        self.see("Its past lives")

    def set_up_a_pocket(self) -> None:
        self.link("Floor")
        self.link("Set up a pocket")
        for label, text in (("Cell", self.cell), ("Pocket", self.pocket), ("Family", self.family)):
            self.field(label).fill(text)
        self.describe_the_cut("63.5")
        self.press("Set up pocket")
        self.see("63.5 is outside the range 0.3 to 50")
        expect(self.field("Pocket")).to_have_value(self.pocket)
        self.field("Diameter, mm").fill("6.35")
        self.press("Set up pocket")
        self.see("Ø 6.35 mm")
        self.link(self.pocket)
        self.see("Its family's lives")
        assert self.holes_left() > 250, "the past lives, of about 400 holes, were not used"
        self.drill = self.page.get_by_role("heading", level=1).inner_text()

    def check_the_first_screen(self, height: int) -> None:
        for name in ("Add holes", "Save reading"):
            box = self.page.get_by_role("button", name=name).bounding_box()
            assert box and box["y"] + box["height"] <= height, f"{name} is below the first screen"
        expect(self.page.get_by_role("figure").first).to_contain_text("Flank wear against holes")

    def report(self, holes: int, part: str) -> None:
        """By keyboard alone."""
        self.field("Holes drilled").focus()
        self.page.keyboard.type(f"{holes}")
        self.page.keyboard.press("Tab")
        self.page.keyboard.type(part + "\n")
        self.see(f"{holes} holes · part {part}")

    def measure(self, flank_wear_um: str) -> None:
        self.field("Flank wear, µm").fill(flank_wear_um)
        self.press("Save reading")
        self.see(f"Measured · flank wear {flank_wear_um} µm")

    def mistype_a_reading_and_void_it(self) -> None:
        before = self.holes_left()
        self.measure("520")
        self.see("Change it now")
        expect(self.page.get_by_role("list", name="Alarms")).to_contain_text("past its limit")
        self.link("Wrong? Void it")
        self.field("Why it is wrong").fill("<i>a slipped point")
        self.press("Void this entry")
        self.see("Keep drilling")
        assert self.holes_left() == before, "the forecast did not come back"

    def upload_a_log(self) -> None:
        log = f"Tool;Holes;Time;Operator\n{self.drill};30;2026-03-02 08:15;<i>\n".encode()
        self.link("Upload")
        self.field("File").set_input_files({"name": "<i>", "mimeType": "text/csv", "buffer": log})
        self.press("Preview")
        self.see("Holes since the row before")
        expect(self.page.get_by_role("region", name="Left out")).to_contain_text("Operator")
        self.press("Store these rows")
        expect(self.page.get_by_role("status")).to_contain_text("1 new row of 1: 30 holes")
        self.link(self.drill)
        expect(self.page.locator("#drilled")).to_have_text("130")

    def change_the_drill(self) -> None:
        self.link("Floor")
        card = self.page.locator("#now").get_by_role("listitem").filter(has_text=self.pocket)
        card.get_by_role("link", name="Change drill").click()
        self.field("Why it comes out").select_option(label="Worn to its limit")
        self.press("Change drill")
        expect(self.page.locator("#drilled")).to_have_text("0")
        self.link("Floor")
        self.see("No drill is due")
        expect(self.page.get_by_text(self.drill)).to_have_count(0)

    def find_the_parts_to_inspect(self) -> None:
        expect(self.page.locator("#to-inspect li")).to_have_text(self.parts[1:])
        self.link(self.parts[1])
        self.see("May be past a limit")
        self.field("What was found").fill("<i>whole")
        self.press("Mark as inspected")
        self.see("<i>whole")
        self.link("Floor")
        self.see("No drill is due")
        expect(self.page.locator("#to-inspect")).to_have_count(0)

    def work(self, height: int) -> None:
        self.page.goto("./")
        self.upload_past_lives()
        self.set_up_a_pocket()
        self.report(100, self.parts[0])
        self.measure("45")
        self.check_the_first_screen(height)
        self.mistype_a_reading_and_void_it()
        self.upload_a_log()
        self.report(250, self.parts[1])
        self.measure("104")
        self.change_the_drill()
        self.find_the_parts_to_inspect()


def main(binary: str) -> None:
    with (
        tempfile.TemporaryDirectory() as data_dir,
        Service(binary, "--data-dir", data_dir) as service,
        prefixed(service.url) as behind_a_proxy,
        chromium() as browser,
    ):
        for url, screen, scripts in (
            (service.url, "desk", True),
            (behind_a_proxy, "tablet", True),
            (service.url, "tablet on its side", False),
        ):
            with tab(browser, url, screen, scripts) as page:
                Shift(page, f"{SCREENS[screen][0]}").work(SCREENS[screen][1])
    print("a shift can be worked at the dashboard")


if __name__ == "__main__":
    main(sys.argv[1])

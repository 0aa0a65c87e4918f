"""Doing on the page what a user does, and reading its picture."""

import base64

from playwright.sync_api import expect

from tests.studio.running import decoded

_SEND_FILE = """(target, [kind, name, type, content]) => {
  const files = new DataTransfer();
  files.items.add(new File([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], name, { type }));
  const options = { bubbles: true, cancelable: true, dataTransfer: files, clipboardData: files };
  target.dispatchEvent(kind === "paste" ? new ClipboardEvent(kind, options) : new DragEvent(kind, options));
}"""
_COPY = """(canvas) => {
  const copy = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
  copy.getContext("2d").drawImage(canvas, 0, 0);
  return copy.toDataURL();
}"""


def open_studio(page, running):
    page.goto(running.address)
    expect(button(page, "Snapshot")).to_be_enabled()
    expect(page.locator("#painted")).to_be_visible()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def send_file(target, event, name, content, kind="image/png"):
    target.evaluate(_SEND_FILE, [event, name, kind, base64.b64encode(content).decode()])


def drop(page, zone, *file):
    """Drag a file onto the page, and let go of it over the words `zone`."""
    send_file(page.locator("body"), "dragover", *file)
    expect(page.get_by_text(zone)).to_be_visible()
    send_file(page.get_by_text(zone), "drop", *file)


def picture(page, canvas="#painted"):
    return decoded(base64.b64decode(page.locator(canvas).evaluate(_COPY).partition(",")[2]))


def pictures(page, *canvases):
    """At one moment, with no frame drawn in between."""
    copies = page.evaluate(f"(names) => names.map((name) => ({_COPY})(document.querySelector(name)))", list(canvases))
    return [decoded(base64.b64decode(each.partition(",")[2])) for each in copies]

"""Headless Chromium on local files, driven over its DevTools pipe. It opens no port."""

import json
import os
import select
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    *("--headless", "--remote-debugging-pipe", "--no-first-run", "--disable-gpu"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1200,800"),
)
PATIENCE_SECONDS = 60


class Browser:
    """One tab. `events` holds what the page has reported since it was opened."""

    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.unread, self.events, self.calls, self.session = b"", [], 0, {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": params} | self.session
        os.write(self.process.stdin.fileno(), json.dumps(request).encode() + b"\0")
        while (message := self._next_message()).get("id") != self.calls:
            pass
        assert "error" not in message, message
        return message["result"]

    def _next_message(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE_SECONDS)[0], "no answer"
            chunk = os.read(self.process.stdout.fileno(), 1 << 16)
            assert chunk, (self.folder / "log").read_text()[-2000:]
            self.unread += chunk
        text, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def reported(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def open(self, html, motion="reduce"):
        path = self.folder / f"{self.calls}.html"
        path.write_text(html, encoding="utf-8")
        path.chmod(0o644)
        preference = {"name": "prefers-reduced-motion", "value": motion}
        self.call("Emulation.setEmulatedMedia", features=[preference])
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.reported("Page.loadEventFired"):
            self._next_message()

    def value(self, expression):
        reply = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def each(self, selector, of="e.textContent"):
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map(e => {of})")

    def click(self, selector):
        (box,) = self.each(selector, "e.getBoundingClientRect().toJSON()")
        at = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **at)

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key)


@contextmanager
def chromium():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder, account = Path(name), {}
        # Chromium's sandbox does not work for root, so root starts it as nobody.
        if os.geteuid() == 0:
            account = {"user": "nobody", "group": "nogroup", "extra_groups": []}
            shutil.chown(folder, "nobody")
        # It reads commands from descriptor 3 and answers on 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >log 2>&1', "sh"]
        with subprocess.Popen(
            [*shell, CHROMIUM, *FLAGS, f"--user-data-dir={folder / 'profile'}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
            env={"HOME": name, "PATH": os.environ["PATH"]},
            **account,
        ) as process:
            try:
                yield Browser(process, folder)
            finally:
                process.terminate()

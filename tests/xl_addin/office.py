"""A LibreOffice of the tests' own, with a fresh profile, reached through UNO."""

import builtins
import functools
import shutil
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

_PROFILE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
  <prop oor:name="ooSetupSystemLocale"><value>en-US</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
  <prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""  # American, and calculating on opening as Excel does


@functools.cache
def uno():
    """Debian keeps `uno` in the system Python's folder, which a virtual environment does not see."""
    plain_import = builtins.__import__
    sys.path.append("/usr/lib/python3/dist-packages")
    try:
        import uno
    finally:
        sys.path.pop()
        builtins.__import__ = plain_import  # uno hooks every later import
    return uno


def missing():
    """Why LibreOffice cannot be used here, if it cannot."""
    if not shutil.which("soffice"):
        return "LibreOffice (soffice) is not installed"
    try:
        uno()
    except ImportError as fault:
        return f"this Python cannot import LibreOffice's uno ({fault})"
    return None


def struct(name, *values):
    return uno().createUnoStruct(f"com.sun.star.{name}", *values)


def options(**values):
    direct = uno().Enum("com.sun.star.beans.PropertyState", "DIRECT_VALUE")
    return tuple(struct("beans.PropertyValue", name, 0, value, direct) for name, value in values.items())


class Office:
    def __init__(self, profile: Path):
        (profile / "user").mkdir()
        (profile / "user/registrymodifications.xcu").write_text(_PROFILE)
        pipe = f"pipe,name=coplan-{uuid.uuid4().hex};urp;"
        command = ["soffice", "--headless", "--norestore", f"-env:UserInstallation={profile.as_uri()}"]
        self.process = subprocess.Popen([*command, f"--accept={pipe}"], stderr=subprocess.DEVNULL)
        local = uno().getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(1200):
            with suppress(uno().getClass("com.sun.star.connection.NoConnectException")):
                self.context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
                break
            time.sleep(0.1)
        else:
            self.process.terminate()
            raise RuntimeError("LibreOffice did not start")
        self.desktop = self.create("frame.Desktop")

    def create(self, service):
        return self.context.ServiceManager.createInstanceWithContext(f"com.sun.star.{service}", self.context)

    def open(self, path=None, **more):
        url = Path(path).as_uri() if path else "private:factory/scalc"
        return self.desktop.loadComponentFromURL(url, "_blank", 0, options(Hidden=True, **more))

    def stop(self):
        with suppress(Exception):  # the connection ends under the call
            self.desktop.terminate()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.terminate()

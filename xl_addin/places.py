"""Where things go on this computer."""

import os
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from coplan.errors import CoplanError

ADDIN = "xl_addin.xlam"  # xlwings' macro runs `import STEM; STEM.main()`, so this must be the package's name


def system() -> str:
    return {"win32": "Windows", "darwin": "Mac"}.get(sys.platform, "other")


def startup_folder() -> Path:
    """Excel opens whatever is in here when it starts."""
    if system() == "Windows":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming") / "Microsoft/Excel/XLSTART"
    if system() == "Mac":
        office = Path.home() / "Library/Group Containers/UBF8T346G9.Office"
        return office / "User Content.localized/Startup.localized/Excel"
    raise CoplanError(
        "Excel's add-ins run only on Windows and Mac. Here, use `coplan solve plan.xlsx`, "
        "or `coplan-excel install --to FOLDER` to write the file alone."
    )


def mac_script() -> Path:
    """The AppleScript through which Excel for Mac starts Python. Its name changes with each release of xlwings."""
    return Path.home() / "Library/Application Scripts/com.microsoft.Excel" / f"xlwings-{version('xlwings')}.applescript"


def mac_launcher() -> Path:
    return Path.home() / ".coplan-python"


def log_folder() -> Path:
    if system() == "Windows":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local") / "coplan"
    return Path.home() / ("Library/Logs/coplan" if system() == "Mac" else ".local/state/coplan")


def from_xlwings(name: str) -> Path:
    """A file that ships with xlwings, found without importing it."""
    spec = find_spec("xlwings")
    if spec and spec.origin and (path := Path(spec.origin).with_name(name)).is_file():
        return path
    raise CoplanError(f"The package xlwings, or its file {name}, is missing. Install coplan again.")

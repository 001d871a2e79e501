"""A computer with Excel on it. xlwings' own back end is loaded over stand-ins for the system's libraries."""

import atexit
import ctypes
import importlib.util
import struct
import sys
from contextlib import ExitStack, contextmanager
from datetime import datetime
from types import SimpleNamespace as Namespace

import xlwings

import xl_addin
from tests.xl_addin.stand_in import com
from tests.xl_addin.stand_in.spreadsheet import Application, check
from xl_addin import places

_ABSENT = object()
ESCAPE = 0x1B


class Desktop:
    """`excels` are all that were ever started. `killed` and `system_events` record what should never happen."""

    def __init__(self, system):
        self.system, self.excels = system, []
        self.killed, self.system_events, self.at_exit = [], 0, []
        self.escape_is_down, self.front_window = False, None
        self.back_end = None

    def start_excel(self):
        self.excels.append(Application(pid=len(self.excels) + 1))
        self.front_window = self.excels[-1].window
        return self.excels[-1]

    @property
    def running(self):
        return [excel for excel in self.excels if excel.running]

    def click(self, book, name=None):
        """As the macro does, and through to Python's exit. Return the message box's words, if one was shown."""
        app = book.app
        app.front, app.alerts = book, []
        app.calls.clear()
        window = [f"--hwnd={app.window}"] if self.system == "Windows" else []
        argv = ["-c", f"--wb={name or book.name}", "--from_xl=1", *window]
        with _patched(vars(sys), argv=argv, dont_write_bytecode=sys.dont_write_bytecode):
            xl_addin.main()
        self.exit_python()
        check(app.screen_updating and app.statuses[-1] is False, "Excel was not handed back")
        return "\n".join(app.alerts) or None

    def exit_python(self):
        for function in self.at_exit if self.system == "Windows" else ():
            function()

    @contextmanager
    def in_use(self):
        windows = self.system == "Windows"
        name = "_xlwindows" if windows else "_xlmac"
        with ExitStack() as stack:
            stack.enter_context(_patched(sys.modules, **(_pywin32(self) if windows else _appscript(self))))
            self.back_end = self._load(name)
            self.back_end.subprocess = _commands(self)
            unregister = atexit.unregister

            def forget(function):
                self.at_exit = [other for other in self.at_exit if other is not function]
                unregister(function)

            for namespace, changes in (
                (sys.modules, {self.back_end.__name__: self.back_end}),
                (vars(atexit), {"unregister": forget}),
                (vars(xlwings), {name: self.back_end}),
                (vars(xlwings.engines), {"active": xlwings.Engine(impl=self.back_end.engine)}),
                (vars(xlwings.main), {"sys": _Sys("win32" if windows else "darwin")}),
                (vars(places), {"system": lambda: self.system}),
            ):
                stack.enter_context(_patched(namespace, **changes))
            yield self

    def _load(self, name):
        spec = importlib.util.spec_from_file_location(f"xlwings.{name}", places.from_xlwings(f"{name}.py"))
        module = importlib.util.module_from_spec(spec)
        with (
            _patched(vars(atexit), register=lambda function: self.at_exit.append(function) or function),
            _patched(vars(ctypes), **_windows_libraries(self)),
            _patched(sys.modules, **{"xlwings._win32patch": Namespace(CoClassBaseClass=com.Dispatch)}),
        ):
            spec.loader.exec_module(module)
        return module

    def excel_of(self, window):
        return next(excel for excel in self.running if excel.window == window)


class _Sys:
    def __init__(self, platform):
        self.platform = platform

    def __getattr__(self, name):
        return getattr(sys, name)


@contextmanager
def _patched(namespace, **changes):
    before = {name: namespace.get(name, _ABSENT) for name in changes}
    namespace.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is _ABSENT:
                del namespace[name]
            else:
                namespace[name] = value


def _commands(desktop):
    """tasklist and taskkill on Windows, and lsappinfo on Mac."""

    def run(words, **options):
        if words[0] == "taskkill":
            desktop.killed.append(int(words[2]))
        listed = [f"EXCEL.EXE {excel.pid} Console 1 90,000 K" for excel in desktop.running]
        return Namespace(stdout="\n".join(["", "Image Name", "=====", *listed]))

    def check_output(words):
        if words[1] == "info":
            return f'"pid"={words[-1].split("-")[1]}'.encode()
        return " ".join(f'ASN:0x0-{excel.pid}-"Microsoft_Excel":' for excel in desktop.running).encode()

    return Namespace(run=run, check_output=check_output, PIPE=-1, STDOUT=-2, CREATE_NO_WINDOW=0)


def _windows_libraries(desktop):
    def next_window(after=0, relation=None):
        return next((excel.window for excel in desktop.running if excel.window > (after or 0)), 0)

    def find_object(window, kind, interface, pointer):
        pointer._obj.value = window

    def from_pointer(pointer, *rest):
        return pointer.value

    return {
        "windll": Namespace(user32=Namespace(GetTopWindow=next_window, GetWindow=next_window)),
        "oledll": Namespace(
            ole32=Namespace(CLSIDFromString=lambda *args: None),
            oleacc=Namespace(AccessibleObjectFromWindow=find_object),
        ),
        "PyDLL": lambda path: Namespace(PyCom_PyObjectFromIUnknown=from_pointer),
    }


def _pywin32(desktop):
    def message_box(window, words, title, style):
        desktop.excel_of(window).alerts.append(words)
        return 1

    client = Namespace(
        CDispatch=com.Dispatch,
        DispatchBaseClass=com.Dispatch,
        Dispatch=lambda window: com.application(desktop.excel_of(window)),
        DispatchEx=lambda name: com.application(desktop.start_excel()),
    )
    boxes = Namespace(MB_OK=0, MB_OKCANCEL=1, MB_YESNOCANCEL=3, MB_YESNO=4, MB_ICONWARNING=48, MB_ICONINFORMATION=64)
    return {
        "pywintypes": Namespace(com_error=com.ComError, error=OSError, TimeType=datetime),
        "pythoncom": Namespace(__file__="", CoInitialize=lambda: None, DISPATCH_PROPERTYGET=2, DISPATCH_PROPERTYPUT=4),
        "win32api": Namespace(
            MessageBox=message_box, GetAsyncKeyState=lambda key: -0x8000 * (key == ESCAPE and desktop.escape_is_down)
        ),
        "win32con": boxes,
        "win32gui": Namespace(
            error=OSError,
            FindWindowEx=lambda window, *rest: window if desktop.excel_of(window).books else 0,
            GetForegroundWindow=lambda: desktop.front_window,
            GetClassName=lambda window: "XLMAIN" if window > 1000 else "Notepad",
        ),
        "win32process": Namespace(GetWindowThreadProcessId=lambda window: (0, window - 1000)),
        "win32timezone": Namespace(),
        "win32com": Namespace(client=client),
        "win32com.client": client,
    }


def _appscript(desktop):
    from tests.xl_addin.stand_in import apple_events, appscript

    def excel_of(pid):
        return next(excel for excel in desktop.running if excel.pid == pid)

    def app(name=None, pid=None, **options):
        if name == "System Events":
            desktop.system_events += 1
            raise appscript.CommandError("Not authorized to send Apple events to System Events")
        excel = excel_of(pid) if pid else desktop.start_excel()
        reference = appscript.Reference(excel, lambda: apple_events.application(excel))
        address = Namespace(coerce=lambda kind: Namespace(data=struct.pack("i", excel.pid)))
        reference.AS_appdata = Namespace(target=lambda: Namespace(addressdesc=address))
        return reference

    def scripting_additions(pid):
        def display_alert(title, message, **options):
            excel_of(pid).alerts.append(message)
            return {appscript.k.button_returned: "OK"}

        return Namespace(activate=lambda: None, display_alert=display_alert)

    paths = Namespace(convertpathtourl=lambda path, style: path, converturltopath=lambda url, style: url)
    return {
        "aem": Namespace(kae=Namespace(typeKernelProcessID=b"kpid")),
        "appscript": Namespace(app=app, its=Namespace(unix_id=0), k=appscript.k, mactypes=paths),
        "appscript.reference": appscript,
        "osax": Namespace(OSAX=scripting_additions),
        "psutil": Namespace(),
    }

"""Enough of Windows for xlwings' own COM server code, and for the add-in's VBA, to run on any system."""

import asyncio
import atexit
import ctypes
import re
import sys
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from importlib import import_module
from unittest import mock

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue
from pyopenvba.interpreter._objects import VBAObject, method

from damcalc.functions.cells import ERROR_NUMBERS

PYWIN32 = [
    "pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui", "win32process",
    "win32timezone", "win32com", "win32com.client", "win32com.server", "win32com.server.dispatcher",
    "win32com.server.policy", "win32com.server.util",
]  # fmt: skip
#: What pywin32 makes of an argument that is left out, and of CVErr(0).
COM_MISSING, COM_ERROR = -2147352572, -2146828288


def com_error(code):
    return COM_ERROR + ERROR_NUMBERS[code]


def _swapped():
    return [name for name in sys.modules if name.split(".")[0] in ("xlwings", "damcalc_udfs", *PYWIN32)]


@contextmanager
def com_server():
    """xlwings' real COM object, whose CallUDF is what VBA calls."""
    import_module("xlwings")  # and with it its optional dependencies
    before = {name: sys.modules.pop(name) for name in _swapped()}
    fakes = {name: mock.MagicMock(name=name, __file__=name) for name in PYWIN32}
    fakes["pywintypes"].TimeType = datetime
    fakes["pywintypes"].com_error = type("com_error", (Exception,), {})
    for name in ("CDispatch", "DispatchBaseClass"):
        setattr(fakes["win32com.client"], name, type(name, (), {}))
    fakes["win32com"].client = fakes["win32com.client"]
    fakes["win32com"].server.util.unwrap.side_effect = ValueError("not a wrapped Python object")
    sys.modules.update(fakes)
    try:
        with (
            mock.patch.object(sys, "platform", "win32"),
            mock.patch.multiple(ctypes, oledll=mock.DEFAULT, windll=mock.DEFAULT, create=True),
            mock.patch.object(ctypes, "PyDLL"),
            mock.patch.object(atexit, "register", lambda function: function),
            mock.patch.object(asyncio, "new_event_loop"),
        ):
            server = import_module("xlwings.com_server").XLPython()
        yield server
    finally:
        for name in _swapped():
            del sys.modules[name]
        sys.modules.update(before)


def from_vba(value):
    """A VBA value as pywin32 hands it to Python."""
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(from_vba, value.elements()))
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return tuple(tuple(from_vba(value.get([row, column])) for column in columns) for row in rows)
    if isinstance(value, VBAErrorValue):
        return COM_ERROR + value.number
    if isinstance(value, VBADate):
        return value.to_datetime()
    if value is EMPTY or value is MISSING:
        return None if value is EMPTY else COM_MISSING
    assert isinstance(value, str | int | float | Decimal), f"{value!r} would need a call back to Excel"
    return value if isinstance(value, str | bool | Decimal) else float(value)


def to_vba(value):
    """A Python result as pywin32 hands it to VBA. A tuple would be taken for several out-parameters."""
    if not isinstance(value, list):
        assert type(value) in (float, str, bool)
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Machine(VBAObject):
    """Stands for what the interpreter cannot reach: the settings file, the DLLs and the COM server."""

    def __init__(self, server, settings):
        self.server, self.settings = server, settings
        self.loaded, self.commands, self.calls = [], [], []
        self.has_dll, self.start_failure = True, ""

    @method
    def Settings(self):
        if self.settings is None:
            raise VBARuntimeError(53, "File not found")
        return self.settings

    @method
    def Load(self, path):
        self.loaded.append(path)
        return float(self.has_dll)

    @method
    def Start(self, command):
        self.commands.append(command)
        return self.start_failure

    @method
    def CallUDF(self, module, function, arguments):
        self.calls.append((module, function))
        return to_vba(self.server.CallUDF(module, function, from_vba(arguments)))


_MACHINE = """
Public Fake As Object
Public Sub UseMachine(given)
    Set Fake = given
End Sub
Public Function SettingsText() As String
    SettingsText = Fake.Settings()
End Function
Public Function LoadLibrary(ByVal path As String) As Long
    LoadLibrary = Fake.Load(path)
End Function
Public Function XLPyDLLActivateAuto(result As Variant, ByVal config As String, ByVal mode As Long) As Long
    result = Fake.Start(config)
    If result = "" And mode = 1 Then Set result = Fake Else XLPyDLLActivateAuto = &H80004005
End Function
"""


def excel_with(addin, machine):
    """pyopenvba's Excel with a new workbook, and the add-in's own code but for its Declares and its file."""
    excel = ExcelApplication()
    excel.add_workbook()
    with ExcelFile(addin) as book:
        for module in book.vba_project().modules:
            source = re.sub(r"(?m)^\s*Private Declare .*$", "", module.source)
            source = re.sub(r"(?s)Private Function SettingsText.*?End Function", "", source)
            if module.name not in ("ThisWorkbook", "Sheet1"):
                kind = "standard" if module.kind is VBAModuleKind.standard else "class"
                excel.add_module(source, name=module.name, kind=kind)
    excel.add_module(_MACHINE, name="FakeMachine")
    excel.run("UseMachine", machine)
    return excel

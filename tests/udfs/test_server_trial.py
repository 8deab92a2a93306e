"""The doctor's trial call, with a stand-in for pywin32 and for the process that it starts."""

import subprocess
import sys
from unittest import mock

import pytest

from damcalc.errors import DamcalcError
from damcalc_udfs import addin, windows

NOT_REGISTERED = -2147221164


class ComError(Exception):
    pass


@pytest.fixture
def com(monkeypatch):
    pythoncom = mock.Mock(com_error=ComError)
    monkeypatch.setitem(sys.modules, "pythoncom", pythoncom)
    return pythoncom


@pytest.fixture
def start(monkeypatch):
    popen = mock.Mock()
    popen.return_value.poll.return_value = None
    monkeypatch.setattr(subprocess, "Popen", popen)
    return popen


def test_it_starts_python_as_the_add_in_does_waits_for_it_and_ends_it(com, start, server):
    remote = mock.Mock(GetIDsOfNames=lambda name: getattr(server, name))
    remote.Invoke = lambda member, locale, kind, wants_result, *arguments: member(*arguments)
    com.CoCreateInstance.side_effect = [ComError(NOT_REGISTERED, "Class not registered", None), remote]
    assert windows.ask_server(r"C:\my env\python.exe", "DATEFACTOR", 1900.0) == 0.85
    options = addin.SERVER_OPTIONS.replace("$(CLSID)", com.CoCreateInstance.call_args.args[0])
    assert start.call_args.args == (rf'"C:\my env\python.exe" {options}',)
    start.return_value.kill.assert_called_once()


def test_a_python_that_ends_at_once_is_quoted(com, start):
    def ended(command, stderr, **streams):
        stderr.write(b"Traceback\r\nImportError: DLL load failed while importing win32api\r\n")
        return mock.Mock(poll=lambda: 1)

    start.side_effect = ended
    with pytest.raises(DamcalcError, match="did not start: ImportError: DLL load failed"):
        windows.ask_server("python.exe", "DATEFACTOR", 1900.0)


def test_a_failure_inside_the_server_is_quoted(com, start):
    details = (0, "Python COM Server", "Traceback\nModuleNotFoundError: No module named 'damcalc_udfs'\n")
    com.CoCreateInstance.return_value.Invoke.side_effect = ComError(-1, "Exception occurred.", details)
    with pytest.raises(DamcalcError, match="failed: ModuleNotFoundError"):
        windows.ask_server("python.exe", "DATEFACTOR", 1900.0)
    start.return_value.kill.assert_called_once()


def test_a_blocked_python_and_a_missing_pywin32_are_named(com, start, monkeypatch):
    start.side_effect = OSError(1, "This program is blocked by group policy")
    with pytest.raises(DamcalcError, match="blocked by group policy"):
        windows.ask_server("python.exe", "DATEFACTOR", 1900.0)
    monkeypatch.setitem(sys.modules, "pythoncom", None)
    with pytest.raises(DamcalcError, match="pywin32 cannot be imported"):
        windows.ask_server("python.exe", "DATEFACTOR", 1900.0)

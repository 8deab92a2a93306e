"""What the installer and the doctor ask of Windows itself."""

import ctypes
import subprocess
import sys
import tempfile
import time
import uuid
from importlib import import_module
from typing import Any

from damcalc.errors import DamcalcError
from damcalc_udfs.addin import SERVER_OPTIONS

#: COM's answer until the server has registered itself.
_NOT_REGISTERED = -2147221164
_PATIENCE_S = 120  # as long as the DLL waits


def is_windows() -> bool:
    return sys.platform == "win32"


def registry_values(hive: str, key: str) -> dict[str, Any]:
    """The values under a key, by their names in lower case; none if there is no such key."""
    winreg = import_module("winreg")
    try:
        with winreg.OpenKey(getattr(winreg, hive), key) as handle:
            values = [winreg.EnumValue(handle, index) for index in range(winreg.QueryInfoKey(handle)[1])]
    except OSError:
        return {}
    return {name.lower(): value for name, value, _ in values}


def short_path(path: str) -> str:
    """The 8.3 form of a path, which is plain ASCII; the path itself where the disk keeps none."""
    buffer = ctypes.create_unicode_buffer(32_768)
    found = vars(ctypes)["windll"].kernel32.GetShortPathNameW(path, buffer, len(buffer))
    return buffer.value if found else path


def ask_server(interpreter: str, function: str, *arguments: Any) -> Any:
    """Start Python with the add-in's own command line, and make one call through COM as the add-in does."""
    try:
        pythoncom = import_module("pythoncom")
    except ImportError as error:
        raise DamcalcError(f"pywin32 cannot be imported: {error}") from None
    class_id = f"{{{uuid.uuid4()}}}"
    command = f'"{interpreter}" {SERVER_OPTIONS.replace("$(CLSID)", class_id)}'
    with tempfile.TemporaryFile() as output:
        try:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        except OSError as error:
            raise DamcalcError(f"Python cannot be started: {error.strerror or error}") from None
        try:
            server = _connect(pythoncom, class_id, process)
            if server is None:
                output.seek(0)
                lines = output.read().decode(errors="replace").strip().splitlines() or ["it gave no message"]
                raise DamcalcError(f"the COM server did not start: {lines[-1]}")
            member = server.GetIDsOfNames("CallUDF")
            return server.Invoke(
                member, 0, pythoncom.DISPATCH_METHOD, True, "damcalc_udfs", function, arguments
            )
        except pythoncom.com_error as error:
            raise DamcalcError(f"the call through COM failed: {_cause(error)}") from None
        finally:
            process.kill()
            process.wait()


def _connect(pythoncom: Any, class_id: str, process: subprocess.Popen[bytes]) -> Any:
    deadline = time.monotonic() + _PATIENCE_S
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return pythoncom.CoCreateInstance(
                class_id, None, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.IID_IDispatch
            )
        except pythoncom.com_error as error:
            if error.args[0] != _NOT_REGISTERED:
                raise
        time.sleep(0.1)
    return None


def _cause(error: Exception) -> str:
    """The last line of Python's traceback, if COM brought one back."""
    _, message, details, *_ = error.args
    return str(details[2] if details and details[2] else message).strip().splitlines()[-1]

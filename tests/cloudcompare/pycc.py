"""A stand-in for the module of CloudCompare's Python runtime, with the calls that the menu entry makes.

Names, arguments and results are those of the runtime's bindings of August 2024 and April 2026.
"""

import shutil
from pathlib import Path

import numpy as np


class PythonPluginInterface:
    def __init__(self):
        self.is_initialized = True  # the runtime refuses a plugin that skips this


class Action:
    def __init__(self, name, target, icon=None):
        self.name, self.target = name, target


class ccHObject:
    def __init__(self, name):
        self._name, self._enabled = name, True

    def getName(self):
        return self._name

    def setName(self, name):
        self._name = name

    def setEnabled(self, state):
        self._enabled = state


class _Vector:
    """It can only be indexed."""

    __iter__ = None

    def __init__(self, values):
        self._values = values

    def __getitem__(self, index):
        return float(self._values[index])


class _FieldOf2024:
    def __init__(self, values):
        self._values = np.asarray(values, dtype=np.float32)

    def asArray(self):
        return self._values


class _FieldOf2026(_FieldOf2024):
    def asArray(self):
        return _Vector(self._values)

    def __array__(self):
        return self._values.astype(np.float64)


class ccPointCloud(ccHObject):
    def __init__(self, name, xyz, shift=(0, 0, 0), scale=1.0, fields=None, year=2024):
        super().__init__(name)
        self._points, self._shift, self._scale = ((xyz + shift) * scale).astype(np.float32), shift, scale
        self._points.flags.writeable = False
        kind = _FieldOf2024 if year == 2024 else _FieldOf2026
        self._fields = [(name, kind(values)) for name, values in (fields or {}).items()]

    def size(self):
        return len(self._points)

    def points(self):
        return self._points

    def getGlobalShift(self):
        return _Vector(self._shift)

    def getGlobalScale(self):
        return self._scale

    def getNumberOfScalarFields(self):
        return len(self._fields)

    def getScalarFieldName(self, index):
        return self._fields[index][0]

    def getScalarField(self, index):
        return self._fields[index][1]


class FileIOFilter:
    class LoadParameters:
        __slots__ = ("alwaysDisplayLoadDialog",)


class Host:
    """What `GetInstance` returns. It also keeps what a user would have seen."""

    def __init__(self, selection, keep_in, cancels=lambda: False):
        self.selection, self.keep_in, self.cancels = selection, keep_in, cancels
        self.loaded, self.errors, self.warnings, self.infos, self.percents = [], [], [], [], []
        self.is_frozen = self.shows_dialog = False

    def getSelectedEntities(self):
        return self.selection

    def freezeUI(self, state):
        self.is_frozen = state

    def loadFile(self, filepath, loadParameters):
        assert isinstance(filepath, str)
        group = ccHObject(Path(filepath).name)
        self.loaded.append((group, Path(shutil.copy(filepath, self.keep_in / f"{len(self.loaded)}.bin"))))
        return group

    def updateUI(self):
        pass

    def redrawAll(self, only2D=False):
        pass


host = None


def GetInstance():
    return host


def ProcessEvents():
    pass


class ccLog:
    @staticmethod
    def Warning(message):
        host.warnings.append(message)

    @staticmethod
    def Error(message):
        host.errors.append(message)


class ccProgressDialog:
    def __init__(self, cancelButton=False):
        self._can_cancel = cancelButton

    def setMethodTitle(self, methodTitle):
        pass

    def setInfo(self, infoStr):
        host.infos.append(infoStr)

    def update(self, percent, /):
        host.percents.append(percent)

    def start(self):
        host.shows_dialog = True

    def stop(self):
        host.shows_dialog = False

    def isCancelRequested(self):
        return self._can_cancel and host.cancels()

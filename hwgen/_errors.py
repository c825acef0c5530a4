"""The failures that hwgen explains to its user instead of showing a traceback."""


class HwgenError(Exception):
    """The base of every error that hwgen raises on purpose."""


class InputError(HwgenError, ValueError):
    """Bad input. The message names the cause and a way out."""


class LimitError(InputError):
    """Valid input that lies past a stated limit. The message gives the size and the limit."""


class ToolError(HwgenError):
    """An outside program is missing, cannot be fetched, or broke."""

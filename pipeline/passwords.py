"""Keeping the passwords in addresses out of all that is printed, stored or uploaded."""

import re
from typing import Any

MASK = "***"
_LOGIN = re.compile(r"(?<=://)(?!/)(?:([^\s/:]*:).*|[^\s/:]+)@")
"""`user:password@`, or a token. People leave `@`, `/` and spaces in a password unescaped, so the last `@` counts."""
_OPTION = re.compile(r"([?&;][\w.-]*(?:pass|pwd|secret|token|key|credential|sig|odbc_connect)[\w.-]*=)[^&\s]+", re.I)


def hidden(text: str) -> str:
    return _OPTION.sub(rf"\1{MASK}", _LOGIN.sub(lambda login: f"{login[1] or ''}{MASK}@", text))


def all_hidden(value: Any) -> Any:
    """The same in every text of a config."""
    if isinstance(value, dict):
        return {key: all_hidden(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [all_hidden(item) for item in value]
    return hidden(value) if isinstance(value, str) else value

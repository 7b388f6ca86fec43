class SweepError(RuntimeError):
    """The sweep cannot go on, through no fault of its input. The message needs no traceback."""

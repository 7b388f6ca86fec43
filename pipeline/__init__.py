"""The experiment machinery: config -> runs -> Ray -> checked records -> Parquet -> MLflow and the report."""


class SweepError(RuntimeError):
    """The sweep cannot go on, through no fault of its input. The message needs no traceback."""


class HeadLostError(SweepError):
    """Ray's head is gone, or this machine's node. Any further call to Ray may hang, even its own when Python exits."""

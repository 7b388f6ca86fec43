"""MLflow's client, imported only after the switches that keep it offline, quiet and impatient."""

import logging
import os

from pipeline.execution.offline import stay_offline

stay_offline()
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")

from mlflow import MlflowClient  # noqa: E402
from mlflow.entities import Metric, Param, RunTag, ViewType  # noqa: E402

logging.getLogger("mlflow").setLevel(logging.ERROR)

__all__ = ["Metric", "MlflowClient", "Param", "RunTag", "ViewType"]

"""MLflow's client, imported only after the switches that keep it offline and quiet."""

import logging

from pipeline.execution.environment import stay_offline

stay_offline()

from mlflow import MlflowClient, MlflowException  # noqa: E402
from mlflow.entities import Metric, Param, RunTag, ViewType  # noqa: E402
from mlflow.version import VERSION  # noqa: E402

logging.getLogger("mlflow").setLevel(logging.ERROR)

__all__ = ["VERSION", "Metric", "MlflowClient", "MlflowException", "Param", "RunTag", "ViewType"]

"""The experiment machinery: config -> runs -> Ray -> checked records -> Parquet -> MLflow and the report."""

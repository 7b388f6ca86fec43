"""MLflow as a view of the store, and its UI."""

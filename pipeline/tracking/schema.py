"""Keeping a database from an MLflow that does not match it.

MLflow migrates an older database when it opens it, without a way back, and the MLflow that made it then refuses it.
"""

from pipeline import SweepError
from pipeline.tracking.client import VERSION

SERIES = "3.18"
"""The series of MLflow whose tables `database.py` is tested to write."""


def require_tested() -> None:
    if not VERSION.startswith(f"{SERIES}."):
        raise SweepError(
            f"MLflow {VERSION} is installed, and freqlab opens a database only with {SERIES}, which another series "
            f"could lock out. Run: pip install 'mlflow=={SERIES}.*'"
        )


def require_revision(revision: str | None, uri: str, instead: str) -> None:
    """`instead` is the way to a new database."""
    from alembic.script import ScriptDirectory
    from mlflow.store.db.utils import _get_alembic_config

    migrations = ScriptDirectory.from_config(_get_alembic_config(""))
    if revision == migrations.get_current_head():
        return
    if revision is None:
        cause = f"is damaged, or is not MLflow's. Restore a backup, or {instead}"
    elif revision in {step.revision for step in migrations.walk_revisions()}:
        cause = f"has the tables of an MLflow older than {VERSION}. Back it up and run: mlflow db upgrade '{uri}'"
        cause += f" (the older one then refuses it), or {instead}"
    else:
        cause = f"has the tables of an MLflow newer than {VERSION}, which cannot open it (revision {revision})"
        cause += f". Take it back to {SERIES} as docs/results.md shows, which keeps your notes, or {instead}"
    raise SweepError(f"{uri} {cause}.")


def require_usable(uri: str) -> None:
    """For an address that the user named. A server looks after its own database."""
    if uri.partition(":")[0].partition("+")[0] in ("sqlite", "postgresql", "mysql", "mssql"):
        require_tested()
        from mlflow.store.db import utils

        utils._make_parent_dirs_if_sqlite(uri)
        engine = utils.create_sqlalchemy_engine(uri)
        try:
            revision = utils._get_schema_version(engine)
        finally:
            engine.dispose()
        if revision is not None:
            require_revision(revision, uri, "name another database")

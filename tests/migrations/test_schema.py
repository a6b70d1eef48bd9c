from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect

from migrations import migrate
from services.store.tables import METADATA


def test_the_migrations_give_exactly_the_declared_schema(service):
    migrate(service.database)  # A second run must change nothing.
    with service.database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, METADATA) == []
        for name, table in METADATA.tables.items():
            found = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert found == table.primary_key.columns.keys()

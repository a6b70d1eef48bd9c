"""Alembic's entry point: run on the connection that `migrations.alembic_config` was given."""

from alembic import context

from services.store.tables import METADATA

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=METADATA,
    render_as_batch=True,
)
context.run_migrations()

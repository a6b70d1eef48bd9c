"""The processes behind the API: Celery workers and the scheduler."""

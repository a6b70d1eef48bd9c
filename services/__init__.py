"""The use cases of the service, and beneath them the models, the file reader and the store."""

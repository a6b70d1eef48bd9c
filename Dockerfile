FROM python:3.11-slim

RUN useradd --create-home --uid 10001 baravard
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -r /source

USER baravard
WORKDIR /home/baravard
# A volume that is mounted here takes the folder's owner.
RUN mkdir baravard-data
# Compile the models' loops into the image, so that a new worker is ready in seconds.
ENV NUMBA_CACHE_DIR=/home/baravard/.cache/numba
RUN python -c "from services.execution.loading import load_models; load_models()"

EXPOSE 8000
ENTRYPOINT ["baravard"]
# A published port cannot reach the container's loopback. Without a key this refuses to start.
CMD ["serve", "--host", "0.0.0.0"]

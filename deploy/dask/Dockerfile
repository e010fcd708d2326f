# One image for the scheduler, the workers and the job, since Dask needs the same versions in all of them.
# Its context is the package: docker build -t larchain-dask -f deploy/dask/Dockerfile clients/python
ARG PYTHON_IMAGE=docker.io/library/python:3.13-slim-trixie

FROM ${PYTHON_IMAGE}
COPY pyproject.toml README.md /source/
COPY src /source/src
RUN pip install --no-cache-dir '/source[cluster]'
# A number, so that Kubernetes can verify runAsNonRoot. Only /tmp and /data are written.
USER 65532:65532
ENV HOME=/tmp
WORKDIR /data
CMD ["larchain-cluster", "--help"]

# A Dask scheduler and workers beside the replicas and the proxy of ../compose.yaml. DATA is the folder of the files.
#   export DATA=$PWD/data DATA_OWNER=$(id -u):$(id -g)
#   docker compose -f deploy/dask/compose.yaml up --build --detach
#   docker compose -f deploy/dask/compose.yaml run --rm job
name: larchain-dask

include:
  - ../compose.yaml

x-dask: &dask
  image: larchain-dask
  pull_policy: never
  user: ${DATA_OWNER:-65532:65532}
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    # Passed on if it is set.
    LARCHAIN_TOKEN:
  # Workers spill to /tmp, so it is a volume on disk.
  volumes: ["${DATA:?name the folder of the input and the output}:/data", /tmp]

services:
  scheduler:
    <<: *dask
    build:
      context: ../../clients/python
      dockerfile: ../../deploy/dask/Dockerfile
    command: [dask, scheduler, --host=scheduler, --port=8786, --no-dashboard, "--dashboard-address=127.0.0.1:0"]
    restart: unless-stopped
    networks: [dask]

  worker:
    <<: *dask
    # A worker listens only at the address from which it reaches the scheduler.
    command:
      - dask
      - worker
      - tcp://scheduler:8786
      - --nthreads=2
      - --memory-limit=3GiB
      - --no-dashboard
      - --dashboard-address=127.0.0.1:0
    restart: unless-stopped
    networks: [dask, default]
    depends_on: [scheduler, proxy]
    deploy:
      replicas: 3
      resources:
        limits:
          cpus: "2"
          memory: 4g

  # `run job larchain-cluster ...` runs any other command.
  job:
    <<: *dask
    profiles: [job]
    command:
      - larchain-cluster
      - arrange
      - /data/input
      - /data/output
      - --scheduler=tcp://scheduler:8786
      - --service=http://proxy:8080
    networks: [dask, default]
    depends_on: [worker]

networks:
  # Dask runs any code that reaches its ports. So none is published, and the replicas and the proxy are not on this network.
  dask:
    internal: true

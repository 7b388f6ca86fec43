# One image for every node of a cluster. From the top of the checkout:
#
#     docker build --file examples/Dockerfile --tag freqlab:0.1.0 .
FROM python:3.11-slim

# KubeRay's probes may call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY conf conf
COPY pipeline pipeline
COPY solvers solvers
RUN pip install --no-cache-dir --constraint constraints.txt ".[cluster]"

RUN useradd --create-home --uid 1000 freqlab
USER 1000
WORKDIR /home/freqlab

# Without these, Ray reports its use, and its head asks cloud metadata addresses where it runs.
ENV RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=file:///dev/null
RUN echo '{}' > ray_bootstrap_config.yaml

CMD ["freqlab", "--help"]

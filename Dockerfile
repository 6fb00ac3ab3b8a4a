FROM python:3.11-slim

# osmium's wheel links to libexpat.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 10001 podway

# Kernels are compiled for any processor of this architecture, so that the cache holds wherever the image runs.
ENV PODWAY_HOME=/srv/podway/data \
    NUMBA_CACHE_DIR=/srv/podway/kernels \
    NUMBA_CPU_NAME=generic \
    PATH=/srv/podway/venv/bin:$PATH

COPY pyproject.toml constraints.txt README.md LICENSE /srv/podway/source/
COPY engine /srv/podway/source/engine
COPY app /srv/podway/source/app
COPY data /srv/podway/source/data
COPY docs /srv/podway/source/docs
RUN python -m venv /srv/podway/venv \
    && pip install --quiet --no-cache-dir -c /srv/podway/source/constraints.txt /srv/podway/source \
    && rm -r /srv/podway/source \
    && install -d -o podway /srv/podway/data /srv/podway/kernels

USER podway
RUN python -m podway._study.warm_up

VOLUME /srv/podway/data
EXPOSE 8501
HEALTHCHECK --start-period=30s CMD python -c "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=5)"
CMD ["podway", "app", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]

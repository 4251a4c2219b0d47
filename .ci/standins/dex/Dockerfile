# Dex built from source, started as the dexidp/dex image is.
FROM scratch
COPY root/ /
COPY docker-entrypoint /usr/local/bin/
ENV PATH=/usr/local/bin:/bin
USER 1001:1001
EXPOSE 5556
ENTRYPOINT ["/usr/local/bin/docker-entrypoint"]
CMD ["dex", "serve", "/etc/dex/config.docker.yaml"]

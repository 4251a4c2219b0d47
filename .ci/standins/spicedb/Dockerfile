# SpiceDB built from source, started as the authzed/spicedb image is. There is no shell.
FROM scratch
COPY root/ /
ENV PATH=/usr/local/bin
USER 65532
EXPOSE 50051
ENTRYPOINT ["spicedb"]

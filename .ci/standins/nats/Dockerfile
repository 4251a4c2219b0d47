# nats-server built from source, started as the nats image is. There is no shell.
FROM scratch
COPY root/ /
EXPOSE 4222 6222 8222
ENTRYPOINT ["/nats-server"]

# Debian's Redis, started as the redis image is.
FROM scratch
COPY root/ /
WORKDIR /data
VOLUME /data
EXPOSE 6379
CMD ["redis-server"]

# SeaweedFS built from source, started as the chrislusf/seaweedfs image is.
FROM scratch
COPY root/ /
COPY entrypoint.sh /
ENV PATH=/usr/bin:/bin
VOLUME /data
WORKDIR /data
EXPOSE 7333 8080 8333 8888 9333 18080 18888 19333
ENTRYPOINT ["/entrypoint.sh"]

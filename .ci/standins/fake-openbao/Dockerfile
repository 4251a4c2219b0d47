# NOT OpenBao: a web server that answers the fixture's two readiness requests, so that
# StartAll can run where OpenBao cannot be had. The label tells the OpenBao test to skip.
FROM scratch
COPY root/ /
COPY docker-entrypoint.sh /usr/local/bin/
LABEL plextest.fake=true
ENV PATH=/usr/local/bin:/bin
EXPOSE 8200
ENTRYPOINT ["docker-entrypoint.sh"]
CMD ["server", "-dev"]

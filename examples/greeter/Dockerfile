FROM scratch
COPY bin/linux/greeter /greeter
USER 65534
ENTRYPOINT ["/greeter"]
